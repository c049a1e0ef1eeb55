import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { ownAddress } from '@paymentco/settings';

/** Runs a job for ever. GET /health tells whether its last run worked. */
export async function repeat(pauseMs, job) {
  let health = 503;
  const { host, port } = ownAddress();
  http
    .createServer((request, response) => response.writeHead(request.url === '/health' ? health : 404).end())
    .listen(port, host, () => console.log(`Listening on port ${port}`));
  for (;;) {
    try {
      await job();
      health = 200;
    } catch (error) {
      console.error(`The job failed: ${error.message}`);
      health = 503;
    }
    await sleep(pauseMs);
  }
}
