import Fastify from 'fastify';

const { ORDERS_URL, PORT = 4000 } = process.env;
if (!ORDERS_URL) throw new Error('ORDERS_URL is not set. See .env.example.');

async function askOrders(path, options) {
  const response = await fetch(new URL(path, ORDERS_URL), options).catch(() => {
    throw Object.assign(new Error('The orders service does not answer.'), { statusCode: 502 });
  });
  const body = await response.json();
  if (!response.ok) throw Object.assign(new Error(body.error), { statusCode: response.status });
  return body;
}

const app = Fastify();

app.get('/health', () => ({ status: 'ok' }));

app.get('/api/counter', async () => {
  const [drinks, orders] = await Promise.all([askOrders('/drinks'), askOrders('/orders')]);
  return {
    drinks,
    orders: orders.slice(0, 6),
    totals: {
      orders: orders.length,
      waiting: orders.filter(({ status }) => status === 'waiting').length,
      cents: orders.reduce((sum, { cents }) => sum + cents, 0),
    },
  };
});

const body = { type: 'object', required: ['drink'], properties: { drink: { type: 'string' } } };

app.post('/api/orders', { schema: { body } }, async (request, reply) => {
  const order = await askOrders('/orders', { method: 'POST', body: JSON.stringify(request.body) });
  console.log(`Took order ${order.id}`);
  return reply.code(201).send(order);
});

await app.listen({ host: '127.0.0.1', port: Number(PORT) });
console.log(`Listening on http://localhost:${PORT}`);
