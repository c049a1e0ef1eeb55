import { serve } from '@hono/node-server';
import { formatCents } from '@quickstart/money';
import { Hono } from 'hono';
import { database } from './database.js';

const ORDERS = 'SELECT orders.id, name, cents, status FROM orders JOIN drinks ON drinks.id = drink';
const query = (sql, ...values) => database.prepare(sql).all(values);

const app = new Hono();

app.get('/health', (c) => c.json({ status: 'ok', drinks: query('SELECT id FROM drinks').length }));

app.get('/drinks', (c) => c.json(query('SELECT * FROM drinks ORDER BY cents')));

app.get('/orders', (c) => c.json(query(`${ORDERS} ORDER BY orders.id DESC`)));

app.get('/orders/waiting', (c) => c.json(query(`${ORDERS} WHERE status = 'waiting' ORDER BY orders.id`)));

app.post('/orders', async (c) => {
  const body = await c.req.json().catch(() => null);
  const [drink] = query('SELECT * FROM drinks WHERE id = ?', String(body?.drink));
  if (!drink) return c.json({ error: 'That drink is not on the menu.' }, 404);
  const { lastInsertRowid: id } = database.prepare('INSERT INTO orders (drink) VALUES (?)').run(drink.id);
  console.log(`Order ${id}: ${drink.name}, ${formatCents(drink.cents)}`);
  return c.json({ id, name: drink.name, cents: drink.cents, status: 'waiting' }, 201);
});

app.post('/orders/:id/ready', (c) => {
  const { changes } = database.prepare("UPDATE orders SET status = 'ready' WHERE id = ?").run(c.req.param('id'));
  return changes ? c.json({ status: 'ready' }) : c.json({ error: 'There is no such order.' }, 404);
});

serve({ fetch: app.fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 4001) }, ({ port }) => {
  console.log(`Listening on http://localhost:${port}`);
});
