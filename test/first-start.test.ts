import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { REPOSITORY, requireBinary, test } from './rig/index.ts';

test('a missing env file is made and read by the same start, and its placeholders are listed', async ({ box }) => {
  await box.git('init', '-q');
  box.write('.gitignore', '.env\n');
  box.write('.env.example', 'JWT_SECRET=\nSTRIPE_SECRET_KEY=\nSELF=http://localhost:${PORT_api}\n');
  box.write(
    'api.js',
    "import { z } from 'zod';\nz.object({ STRIPE_SECRET_KEY: z.string().min(1) }).parse(process.env);\n",
  );
  box.config({ api: box.server({ envFile: [{ path: '.env', from: '.env.example' }] }) });
  const { stdout } = await box.ok('up -d');
  expect(stdout).toMatch(/Created \.env from \.env\.example[\s\S]*Placeholders in \.env: STRIPE_SECRET_KEY\./);
  const [{ env }] = box.puppets.all;
  expect(env.JWT_SECRET.length).toBeGreaterThanOrEqual(32);
  expect(stdout).not.toContain(env.JWT_SECRET);
  expect(env.SELF).toBe(`http://localhost:${env.PORT}`);
  expect(fs.statSync(box.path('.env')).mode & 0o777).toBe(0o600);

  const again = await box.ok('up -d --json');
  expect(again.json.placeholders).toMatchObject([{ name: 'STRIPE_SECRET_KEY', file: box.path('.env') }]);
  expect(again.stderr).not.toContain('Created');
  expect(box.puppets.all).toHaveLength(1);
});

/** A migration that connects to DATABASE_URL, and a stranger who counts connections. */
async function project(box, skip, loader = '') {
  requireBinary(skip, 'postgres');
  box.env.PORTDADDY_RUNTIME = 'native';
  const port = box.sparePort();
  const visits = [];
  (await box.stranger(port)).on('connection', () => visits.push(1));
  box.write(
    'migrate.cjs',
    `${loader}
    const { port } = new URL(process.env.DATABASE_URL);
    require('net').connect(port, '127.0.0.1', () => { console.log('reached', port); process.exit(); });`,
  );
  const env = { DATABASE_URL: '${URL_db}' };
  box.config({
    db: { use: 'postgres', preferPort: port },
    migrate: { task: true, inputs: ['migrations'], cmd: 'node migrate.cjs', needs: ['db'], env },
    api: box.server({ needs: ['migrate'], env }),
  });
  return { port, visits };
}

test("a stranger on the database's preferred port is never reached", async ({ box, skip }) => {
  const { port, visits } = await project(box, skip);
  expect((await box.ok('env migrate --json')).json.DATABASE_URL).not.toContain(`:${port}/`);
  await box.ok('up -d');
  expect((await box.ok('logs migrate')).stdout).toContain(`reached ${(await box.status()).db.port}`);
  expect(visits).toEqual([]);
});

test('a migration that a personal env file would redirect runs only when it is named', async ({ box, skip }) => {
  const { port, visits } = await project(box, skip, "require('dotenv').config({ override: true });");
  fs.mkdirSync(box.path('node_modules'));
  fs.symlinkSync(path.join(REPOSITORY, 'node_modules/dotenv'), box.path('node_modules/dotenv'));
  box.write('.env', `DATABASE_URL=postgres://me:hunter2@127.0.0.1:${port}/mine\n`);
  const { code, stderr, output } = await box.pd('up -d');
  expect(stderr.replace(/\s+/g, ' ')).toMatch(
    /\.env:1: DATABASE_URL could lead "migrate" away.*Comment out.*pd up migrate/,
  );
  expect(output).not.toContain('hunter2');
  expect([code, visits]).toEqual([1, []]);
  expect(await box.statuses()).toEqual({ db: 'healthy', migrate: 'down', api: 'blocked' });

  expect((await box.ok('up -d migrate')).stderr).toContain('could lead "migrate" away');
  expect((await box.ok('logs migrate')).stdout).toContain(`reached ${port}`);
  expect((await box.ok('up -d')).stderr).not.toContain('"migrate"');
  box.write('.env', '');
  box.write('migrations/1', '');
  await box.ok('up -d');
  expect(visits).toHaveLength(1);
});
