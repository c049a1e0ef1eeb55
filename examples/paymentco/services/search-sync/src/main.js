import http from 'node:http';
import { query } from '@paymentco/database';
import { repeat } from '@paymentco/jobs';
import { ownAddress, setting } from '@paymentco/settings';

const DOCUMENTS = `${setting('SEARCH_URL')}/documents`;

// Asking the index what it holds also refills it after a restart.
const job = repeat(1000, async () => {
  const indexed = await (await fetch(DOCUMENTS)).json();
  const missing = await query('SELECT id, description FROM payments WHERE id <> ALL($1) LIMIT 500', indexed);
  if (missing.length === 0) return;
  const response = await fetch(DOCUMENTS, { method: 'POST', body: JSON.stringify(missing) });
  if (!response.ok) throw new Error(`The search service answered ${response.status}`);
  console.log(`Indexed payments: ${missing.map(({ id }) => id).join(', ')}`);
});

const { host, port } = ownAddress();
http
  .createServer((request, response) => {
    if (request.url === '/health') response.writeHead(job.healthy ? 200 : 503).end();
    else response.writeHead(404).end();
  })
  .listen(port, host, () => console.log(`Listening on port ${port}`));
