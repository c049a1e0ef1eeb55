import { expect } from 'vitest';
import { eventually, test } from './rig/index.ts';

const TABLE = 'error: relation "orders" does not exist';

/** A server that answers every request with 200. It logs `atStart` until the file `fixed` exists, and the path of each request. */
function app(box, atStart, fields = {}) {
  box.write(
    'app.cjs',
    `if (!require('fs').existsSync('fixed')) console.error(process.env.AT_START);
    require('http').createServer((q, s) => { console.error(decodeURIComponent(q.url.slice(1))); s.end(); }).listen(process.env.PORT, '127.0.0.1');`,
  );
  return { cmd: 'node app.cjs', env: { AT_START: atStart }, ...fields };
}

async function logs(box, line) {
  const { port } = (await box.status()).api;
  await fetch(`http://127.0.0.1:${port}/${encodeURIComponent(line)}`);
}

const becomes = (box, status) => eventually(async () => expect((await box.statuses()).api).toBe(status));
const migrate = { cmd: 'touch fixed', task: true, inputs: ['migrations'], autostart: false };

test('a missing table at the start fails it, shows everywhere, and clears once the migration has run', async ({
  box,
}) => {
  box.config({ api: app(box, TABLE), web: box.server({ needs: ['api'] }), migrate });
  const up = await box.pd('up --json');
  const failure = { reason: `logs that a table is missing: ${TABLE}`, hint: expect.stringContaining('pd up migrate') };
  expect([up.code, up.json.failures]).toMatchObject([1, [{ service: 'api', blocks: [], ...failure }]]);
  await box.ok('restart --daemon');
  expect(await box.status()).toMatchObject({ api: { status: 'unhealthy', failure }, web: { status: 'healthy' } });
  for (const command of ['status', 'info api'])
    expect((await box.ok(command)).stdout).toMatch(/a table is missing[\s\S]*pd\s+up\s+migrate/);
  await box.ok('up -d migrate');
  await becomes(box, 'healthy');
  expect((await box.status()).api.restarts).toBe(0);
});

test('a later line counts too, until the app takes it back or pd up restarts it', async ({ box }) => {
  box.config({ api: app(box, 'ready') });
  await box.ok('up -d');
  await logs(box, 'postgres://app:hunter2@localhost/shop: password authentication failed for user "app"');
  await becomes(box, 'unhealthy');
  expect(JSON.stringify((await box.status()).api)).not.toContain('hunter2');
  await logs(box, 'Connected to the database');
  await becomes(box, 'healthy');
  await logs(box, TABLE);
  await becomes(box, 'unhealthy');
  expect((await box.ok('up -d')).stdout).toContain('Restarting: its log showed a fault');
});

test('the log of a database, or of a service without a check, is not heeded', async ({ box }) => {
  box.config({ store: app(box, TABLE, { kind: 'infra' }), api: app(box, TABLE, { healthMode: 'none' }) });
  expect((await box.ok('up -d')).stdout).toContain('All 2 services healthy');
});

test('a migration that the scan left off is named until it has run', async ({ box }) => {
  const note = 'Not started by default: nothing shows that it reaches the database. To start it: pd up migrate';
  box.config({
    db: box.server({ kind: 'infra' }),
    api: box.server({ needs: ['db'] }),
    docs: box.server(),
    migrate: { ...migrate, needs: ['db'], 'x-note': note },
  });
  expect((await box.ok('up -d docs')).stdout).not.toContain('has not run');
  expect((await box.ok('up --json')).json.notes).toEqual([
    'The migration migrate has not run, so api may find no tables. It is off because nothing shows that it reaches the database. To run it: pd up migrate',
  ]);
  await box.ok('up -d migrate');
  await box.ok('down');
  expect((await box.ok('up -d')).stdout).not.toContain('has not run');
});
