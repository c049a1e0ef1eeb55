import { serve } from '@hono/node-server';
import { ownAddress } from '@paymentco/settings';
import { Hono } from 'hono';
import MiniSearch from 'minisearch';

const index = new MiniSearch({ fields: ['description'], searchOptions: { prefix: true, fuzzy: 0.2 } });
const find = (query) => index.search(query).map(({ id }) => id);

const app = new Hono();

app.get('/health', (c) => c.json({ status: 'ok', documents: index.documentCount }));

app.get('/search', (c) => c.json(find(c.req.query('q') ?? '')));

app.get('/documents', (c) => c.json(find(MiniSearch.wildcard)));

app.post('/documents', async (c) => {
  index.addAll((await c.req.json()).filter(({ id }) => !index.has(id)));
  return c.body(null, 204);
});

const { host, port } = ownAddress();
serve({ fetch: app.fetch, hostname: host, port }, () => console.log(`Listening on port ${port}`));
