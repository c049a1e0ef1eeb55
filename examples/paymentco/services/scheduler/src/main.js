import http from 'node:http';
import { keys, redis } from '@paymentco/cache';
import { query } from '@paymentco/database';
import { repeat } from '@paymentco/jobs';
import { ownAddress } from '@paymentco/settings';

// A worker that dies between taking a payment and settling it leaves it pending.
const STUCK = `
  UPDATE payments SET queued_at = now() WHERE status = 'pending' AND queued_at < now() - interval '30 seconds'
  RETURNING id`;

const job = repeat(5000, async () => {
  for (const { id } of await query(STUCK)) {
    await redis.multi().lrem(keys.queue, 0, id).lpush(keys.queue, id).exec();
    console.log(`Queued payment ${id} again`);
  }
});

const { host, port } = ownAddress();
http
  .createServer((request, response) => {
    if (request.url === '/health') response.writeHead(job.healthy ? 200 : 503).end();
    else response.writeHead(404).end();
  })
  .listen(port, host, () => console.log(`Listening on port ${port}`));
