import { keys, latest, remember } from '@paymentco/cache';
import { onPayment } from '@paymentco/events';
import { ownAddress } from '@paymentco/settings';
import Fastify from 'fastify';

await onPayment('settled', async ({ id, description }) => {
  await remember(keys.outbox, `Your receipt for ${description}`);
  console.log(`Wrote the receipt of payment ${id}`);
});

const app = Fastify();

app.get('/health', () => ({ status: 'ok' }));

app.get('/outbox', () => latest(keys.outbox));

console.log(`Listening on ${await app.listen(ownAddress())}`);
