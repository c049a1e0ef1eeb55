import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { REPOSITORY, requireBinary, test } from './rig/index.ts';

const FROM_URL = 'process.env.DATABASE_URL';

/** An application on PostgreSQL. It has the driver of these tests, and so nothing to install. */
function shop(box, connection: string, loader = '') {
  const query = (sql: string) => `${loader}
const pool = new (require(${JSON.stringify(path.join(REPOSITORY, 'node_modules/pg'))}).Pool)(${connection});
const run = () => pool.query(${JSON.stringify(sql)});`;
  box.write('.gitignore', '.env\n');
  box.write('package.json', {
    name: 'shop',
    scripts: { dev: 'node server.js', migrate: 'node up.js', seed: 'node seed.js' },
  });
  box.write('compose.yml', 'services:\n  db: { image: postgres }\n  shop: { build: ., depends_on: [db] }');
  box.write('up.js', `${query('CREATE TABLE visits (at date)')}\nrun().then(() => pool.end());`);
  box.write('seed.js', `${query('INSERT INTO visits VALUES (now())')}\nrun().then(() => pool.end());`);
  box.write(
    'server.js',
    `${query('WITH added AS (INSERT INTO visits VALUES (now())) SELECT count(*) FROM visits')}
require('node:http').createServer(async (request, response) => response.end(request.url === '/visit' ? (await run()).rows[0].count : '')).listen(process.env.PORT);`,
  );
}

/** Someone else's server, which notes whoever connects. */
async function stranger(port: number) {
  const server = net.createServer((socket) => {
    seen.connections++;
    socket.destroy();
  });
  const seen = { connections: 0 };
  await new Promise((resolve, reject) => server.once('error', reject).listen(port, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return seen;
}

const strangerOnUsualPort = (skip) => stranger(5432).catch(() => skip('this machine has a server on 5432'));

async function visit(box, options?) {
  const { shop: service } = await box.status(options);
  return (await fetch(`http://localhost:${service.port}/visit`)).text();
}

test("a stranger on the example's port is never touched, and the stack works beside it", async ({ box, skip }) => {
  requireBinary(skip, 'postgres');
  const seen = await strangerOnUsualPort(skip);
  shop(box, `{ connectionString: ${FROM_URL} }`);
  box.write('.env.example', 'DATABASE_URL=postgres://me:pw@localhost:5432/shop');
  box.confinePorts();
  expect((await box.ok('up -d')).output).toMatch(/Port 5432 is held by/);
  expect([await visit(box), seen.connections]).toEqual(['1', 0]);
});

test('a migration that can only dial the port of a stranger does not run', async ({ box, skip }) => {
  const seen = await strangerOnUsualPort(skip);
  shop(box, "{ host: 'localhost', port: 5432, user: 'me', password: 'pw', database: 'shop' }");
  box.confinePorts();
  expect(await box.pd('up -d')).toMatchObject({ code: 1, output: expect.stringContaining('port 5432 is taken') });
  expect([(await box.statuses()).migrate, seen.connections]).toEqual(['blocked', 0]);
});

test('the server of a personal .env is never touched under a loader that overrides', async ({ box, skip }) => {
  requireBinary(skip, 'postgres');
  const port = box.sparePort();
  const seen = await stranger(port);
  const loader = `require(${JSON.stringify(path.join(REPOSITORY, 'node_modules/dotenv'))}).config({ override: true });`;
  shop(box, `{ connectionString: ${FROM_URL} }`, loader);
  box.write('.env.example', 'DATABASE_URL=postgres://me:pw@localhost/shop');
  const personal = `DATABASE_URL=postgres://me:pw@127.0.0.1:${port}/mine\n`;
  box.write('.env', personal);
  await box.ok('scan');
  box.withoutPreferredPorts();
  expect(await box.pd('up -d')).toMatchObject({ code: 1, output: expect.stringMatching(/\.env:1.*DATABASE_URL/) });
  expect([seen.connections, box.read('.env')]).toEqual([0, personal]);

  // The file that pd makes leaves the address to pd.
  fs.rmSync(box.path('.env'));
  await box.ok('up -d');
  expect([await visit(box), seen.connections]).toEqual(['1', 0]);
});

test('two worktrees run at once, each with its own migrated and seeded database', async ({ box, skip }) => {
  requireBinary(skip, 'postgres');
  shop(box, `{ connectionString: ${FROM_URL} }`);
  const [port, database] = [box.sparePort(), box.sparePort()];
  box.write('.env.example', `PORT=${port}\nDATABASE_URL=postgres://me:pw@localhost:${database}/shop`);
  await box.ok('scan');
  box.confinePorts();
  await box.git('init', '-q');
  await box.git('add', '-A');
  await box.git('commit', '-qm', 'Start');
  await box.git('worktree', 'add', '-q', '../other');
  const other = { cwd: '../other' };

  await Promise.all([box.ok('up -d'), box.ok('up -d', other)]);
  expect([await visit(box), await visit(box), await visit(box, other)]).toEqual(['1', '2', '1']);
  expect(await box.status()).toMatchObject({ shop: { port }, postgres: { port: database } });
});
