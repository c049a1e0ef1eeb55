import { query } from '@paymentco/database';
import { repeat } from '@paymentco/jobs';
import { setting } from '@paymentco/settings';

const DOCUMENTS = `${setting('SEARCH_URL')}/documents`;

// Asking the index what it holds also refills it after a restart.
await repeat(1000, async () => {
  const indexed = await (await fetch(DOCUMENTS)).json();
  const missing = await query('SELECT id, description FROM payments WHERE id <> ALL($1) LIMIT 500', indexed);
  if (missing.length === 0) return;
  const response = await fetch(DOCUMENTS, { method: 'POST', body: JSON.stringify(missing) });
  if (!response.ok) throw new Error(`The search service answered ${response.status}`);
  console.log(`Indexed payments: ${missing.map(({ id }) => id).join(', ')}`);
});
