import { keys, latest, redis } from '@paymentco/cache';
import { query } from '@paymentco/database';
import { ownAddress, setting } from '@paymentco/settings';
import Fastify from 'fastify';

const AUTH_URL = setting('AUTH_URL');
// The API works without search, so it is no need. Its port is injected whether it runs or not.
const SEARCH_URL = `http://localhost:${setting('PORT_search')}`;
const PAYMENTS = `
  SELECT id, description, payments.cents, status, fees.cents AS fee, type AS webhook FROM payments
  LEFT JOIN fees ON fees.payment = id LEFT JOIN webhook_events ON webhook_events.payment = id WHERE merchant = $1`;

const refusal = (statusCode, message) => Object.assign(new Error(message), { statusCode });

function ask(service, url, options) {
  return fetch(url, options).catch(() => {
    throw refusal(503, `The ${service} service does not answer.`);
  });
}

async function onRequest(request) {
  const headers = { authorization: request.headers.authorization ?? '' };
  const response = await ask('auth', `${AUTH_URL}/merchant`, { headers });
  if (response.status === 401) throw refusal(401, 'Send an API key as a bearer token.');
  if (!response.ok) throw refusal(502, 'The auth service failed.');
  request.merchant = await response.json();
}

const app = Fastify().decorateRequest('merchant', null);

app.get('/api/health', () => ({ status: 'ok' }));

const body = {
  type: 'object',
  required: ['description', 'cents'],
  properties: {
    description: { type: 'string', minLength: 1, maxLength: 200 },
    cents: { type: 'integer', minimum: 1, maximum: 100_000_000 },
  },
};

app.post('/api/payments', { onRequest, schema: { body } }, async ({ merchant, body }, reply) => {
  const sql = 'INSERT INTO payments (merchant, description, cents) VALUES ($1, $2, $3) RETURNING id, status';
  const [payment] = await query(sql, merchant.id, body.description, body.cents);
  await redis.lpush(keys.queue, payment.id);
  console.log(`Queued payment ${payment.id}`);
  return reply.code(202).send(payment);
});

app.get('/api/payments', { onRequest }, ({ merchant }) => query(`${PAYMENTS} ORDER BY id DESC LIMIT 20`, merchant.id));

app.get('/api/search', { onRequest }, async (request) => {
  const response = await ask('search', `${SEARCH_URL}/search?${new URLSearchParams({ q: request.query.q ?? '' })}`);
  return query(`${PAYMENTS} AND id = ANY($2) ORDER BY id DESC LIMIT 20`, request.merchant.id, await response.json());
});

app.get('/api/activity', { onRequest }, async () => ({
  queued: await redis.llen(keys.queue),
  fees: Number(await redis.get(keys.feeTotal)),
  receipts: await latest(keys.outbox),
  notifications: await latest(keys.feed),
}));

console.log(`Listening on ${await app.listen(ownAddress())}`);
