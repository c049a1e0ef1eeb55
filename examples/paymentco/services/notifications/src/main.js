import { serve } from '@hono/node-server';
import { keys, latest, remember } from '@paymentco/cache';
import { onPayment } from '@paymentco/events';
import { ownAddress } from '@paymentco/settings';
import { Hono } from 'hono';

await onPayment('*', ({ id, status }) => remember(keys.feed, `Payment ${id} was ${status}`));

const app = new Hono();

app.get('/health', (c) => c.json({ status: 'ok' }));

app.get('/feed', async (c) => c.json(await latest(keys.feed)));

const { host, port } = ownAddress();
serve({ fetch: app.fetch, hostname: host, port }, () => console.log(`Listening on port ${port}`));
