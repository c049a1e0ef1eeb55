import { query } from '@paymentco/database';
import { onPayment } from '@paymentco/events';
import { ownAddress } from '@paymentco/settings';
import express from 'express';

await onPayment('*', async ({ id, status }) => {
  await query('INSERT INTO webhook_events VALUES ($1, $2)', id, `payment.${status}`);
  console.log(`Recorded payment.${status} for payment ${id}`);
});

const app = express();

app.get('/health', (_request, response) => response.json({ status: 'ok' }));

app.get('/events', async (_request, response) => {
  response.json(await query('SELECT * FROM webhook_events ORDER BY payment DESC LIMIT 100'));
});

const { host, port } = ownAddress();
app.listen(port, host, (error) => {
  if (error) throw error;
  console.log(`Listening on port ${port}`);
});
