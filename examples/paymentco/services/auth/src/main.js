import { redis } from '@paymentco/cache';
import { query } from '@paymentco/database';
import { ownAddress } from '@paymentco/settings';
import express from 'express';

async function findMerchant(key) {
  const cached = await redis.get(`auth:${key}`);
  if (cached) return JSON.parse(cached);
  const [merchant] = await query('SELECT id, name FROM merchants WHERE api_key = $1', key);
  if (merchant) await redis.set(`auth:${key}`, JSON.stringify(merchant), 'EX', 60);
  return merchant;
}

const app = express();

app.get('/health', (_request, response) => response.json({ status: 'ok' }));

app.get('/merchant', async (request, response) => {
  const merchant = await findMerchant(request.get('authorization')?.replace(/^Bearer /, '') ?? '');
  if (merchant) response.json(merchant);
  else response.sendStatus(401);
});

const { host, port } = ownAddress();
app.listen(port, host, (error) => {
  if (error) throw error;
  console.log(`Listening on port ${port}`);
});
