import { keys, redis } from '@paymentco/cache';
import { query } from '@paymentco/database';
import { onPayment } from '@paymentco/events';
import { ownAddress } from '@paymentco/settings';
import express from 'express';

await onPayment('settled', async ({ id, cents }) => {
  const fee = Math.round(cents * 0.029) + 30;
  await query('INSERT INTO fees VALUES ($1, $2)', id, fee);
  await redis.incrby(keys.feeTotal, fee);
  console.log(`Charged ${fee} cents for payment ${id}`);
});

const app = express();

app.get('/health', (_request, response) => response.json({ status: 'ok' }));

app.get('/fees', async (_request, response) => {
  response.json(await query('SELECT * FROM fees ORDER BY payment DESC LIMIT 100'));
});

const { host, port } = ownAddress();
app.listen(port, host, (error) => {
  if (error) throw error;
  console.log(`Listening on port ${port}`);
});
