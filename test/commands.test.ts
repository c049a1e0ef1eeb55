import { expect } from 'vitest';
import { test } from './rig/index.ts';

const STACK = {
  db: { cmd: 'db', port: 5999 },
  cache: { cmd: 'cache', ports: ['admin'] },
  api: { cmd: 'api', needs: ['db', 'cache'] },
  end: { cmd: 'web', needs: ['api'] },
  seed: { cmd: 'seed', task: true, needs: ['db'] },
};

test('pd plan shows waves, ports and the graph, without a daemon', async ({ box }) => {
  box.write('.portdaddyrc', { services: STACK });
  expect((await box.ok('plan')).stdout).toMatch(
    /^shop \(5 services\)\n\nWave 1: db, cache\nWave 2: api, seed\nWave 3: end\n[\s\S]*seed +task +db/,
  );
  expect((await box.ok('plan --service api --json')).json).toEqual({
    project: 'shop',
    waves: [['db', 'cache'], ['api']],
    ports: { db: 5999, cache: expect.any(Number), api: expect.any(Number), end: expect.any(Number) },
    extraPorts: { cache: { admin: expect.any(Number) } },
    skipped: ['end', 'seed'],
  });
  expect((await box.ok('plan --format dot')).stdout).toContain('  "end" -> "api";\n');
  expect((await box.ok('plan --format mermaid')).stdout).toMatch(
    /^flowchart RL\n[\s\S]*s3\["end"\][\s\S]* s3 --> s2\n/,
  );
  expect(box.exists('../home')).toBe(false);
});

test('pd validate exits 2 with every problem, and runs no code of the folder', async ({ box }) => {
  box.write('package.json', '{broken');
  box.write('.config/config.js', 'require("fs").writeFileSync("ran", "")');
  box.write(
    '.portdaddyrc',
    '{\n"$import": ".config/config.js",\n"services": {\n"postgres": {"cmd": "x"},\n"api": {"cmd": "x",\n"needs": ["postgress"]}}}',
  );
  const { code, stdout, stderr, json } = await box.pd('validate --json');
  expect(stderr).toContain(
    '.portdaddyrc:6:11: "api" needs "postgress", which is not a service.\n    6 | "needs": ["postgress"]}}}\n    Did you mean "postgres"?',
  );
  expect([code, json.code, json.problems.map(({ line }) => line)], stdout).toEqual([2, 'BAD_CONFIG', [2, 6]]);
  expect(box.exists('ran')).toBe(false);
  box.write('.portdaddyrc', { services: { a: { cmd: 'x' } } });
  expect((await box.ok('validate')).stdout).toBe('.portdaddyrc is valid: 1 service in 1 wave.\n');
});

test('bad usage exits 2, and every command has help with examples', async ({ box }) => {
  for (const args of ['upp', 'up --nope', 'info', 'plan --format svg', 'validate', 'down api --all']) {
    expect([args, (await box.pd(args)).code]).toEqual([args, 2]);
  }
  expect(await box.pd('start', { env: { PORTDADDY_PORT: 'http' } })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('PORTDADDY_PORT'),
  });
  const commands = [...(await box.ok('--help')).stdout.split('Examples:')[0].matchAll(/^ {2}([a-z][\w-]*)/gm)]
    .map(([, name]) => name)
    .filter((name) => name !== 'help');
  expect(commands).toEqual(expect.arrayContaining(['up', 'scan', 'version']));
  for (const name of commands) expect((await box.ok([name, '--help'])).stdout, name).toMatch(/Examples:\n {2}.*pd /);
});

test('NO_COLOR and FORCE_COLOR are honoured', async ({ box }) => {
  box.write('.portdaddyrc', { services: STACK });
  const isColoured = async (env) => (await box.ok('validate', { env })).stdout.includes('\x1b[');
  expect([
    await isColoured({ FORCE_COLOR: '1' }),
    await isColoured({ FORCE_COLOR: '0' }),
    await isColoured({ NO_COLOR: '1' }),
  ]).toEqual([true, false, false]);
});

test('pd up with no config scans first', async ({ box }) => {
  box.write('package.json', { name: 'shop', scripts: { start: 'node server.js' } });
  box.write('server.js', "require('node:http').createServer((q, s) => s.end()).listen(process.env.PORT, '127.0.0.1');");
  box.confinePorts();
  expect((await box.ok('up --json')).json).toMatchObject({ ok: true, services: [{ status: 'healthy' }] });
  expect(box.exists('.portdaddyrc')).toBe(true);
});
