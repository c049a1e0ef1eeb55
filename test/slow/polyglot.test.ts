import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, isListening, REPOSITORY, requireBinary, test } from '../rig/index.ts';
import { pathWith } from '../rig/npm-registry.ts';

const EXAMPLE = path.join(REPOSITORY, 'examples/polyglot');
const BASIC_TOOLS =
  `awk basename bash cat chmod cp cut dirname env expr find grep head id ln ls mkdir mkfifo mv ps readlink rm
  sed sh sleep sort tail tr uname`.split(/\s+/);
const NO_DOWNLOADS = { GOPROXY: 'off', MAVEN_ARGS: '--offline', PIP_NO_INDEX: '1', npm_config_offline: 'true' };

async function clone(box) {
  const { stdout } = await box.run('git', ['ls-files'], { cwd: EXAMPLE });
  for (const file of stdout.trim().split('\n')) fs.cpSync(path.join(EXAMPLE, file), box.path(file));
  await box.git('init', '--quiet');
  await box.git('add', '.');
  await box.git('commit', '--quiet', '--message', 'Clone');
}

test("the polyglot example's config is what a scan writes", async ({ box }) => {
  await clone(box);
  const copy = box.path('../polyglot');
  fs.renameSync(box.dir, copy);
  fs.mkdirSync(box.dir);
  fs.rmSync(path.join(copy, '.portdaddyrc'));
  await box.ok('scan', { cwd: copy });
  const configIn = (dir) => fs.readFileSync(path.join(dir, '.portdaddyrc'), 'utf8').replace(/"\$schema".*/, '');
  expect(configIn(copy)).toBe(configIn(EXAMPLE));
});

test('four languages and three servers work from a fresh clone, and are fetched once', {
  timeout: 2_400_000,
}, async ({ box, skip }) => {
  const installer = requireBinary(skip, 'micromamba');
  await clone(box);
  const calls = box.path('../installer-calls');
  box.env.PATH = pathWith(box, 'node', 'npm', 'git', ...BASIC_TOOLS);
  const spy = `#!/bin/sh\necho "$*" >> ${calls}\nexec ${installer} "$@"\n`;
  fs.writeFileSync(path.join(box.env.PATH, 'micromamba'), spy, { mode: 0o755 });
  for (const name of ['JAVA_HOME', 'GOROOT', 'VIRTUAL_ENV', 'MAMBA_EXE', 'CONDA_EXE']) delete box.env[name];
  // Left to itself, pd would look for a container engine, and for servers outside PATH.
  box.env.PORTDADDY_RUNTIME = 'embedded';
  box.withoutPreferredPorts();

  await box.ok('up -d');
  const services = await box.status();
  const ask = (route, options?) => fetch(`http://localhost:${services.web.port}${route}`, options);
  const read = async (route) => (await ask(route)).json();
  const add = async (text) => {
    const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ text }) };
    expect((await ask('/api/notes', post)).status).toBe(201);
  };
  const expectTopWord = (word, uses) =>
    eventually(async () => expect((await read('/stats/words'))[0]).toEqual({ word, uses }));

  expect(await (await ask('/')).text()).toContain('<title>Notes</title>');
  await add('Water the tomatoes');
  await add('Call the plumber');
  // Only pgvector's distance puts the older note first.
  expect((await read('/api/notes?like=tomato')).map(({ text }) => text)).toEqual([
    'Water the tomatoes',
    'Call the plumber',
  ]);
  // The count has gone through Redis, the worker, the stats service and MySQL.
  await expectTopWord('the', 2);

  const traces = async () => ({
    calls: fs.readFileSync(calls, 'utf8'),
    pip: (await box.ok('logs api-install')).stdout,
    npm: (await box.ok('logs web-install')).stdout,
  });
  const first = await traces();
  expect(first).toEqual({
    calls: expect.stringMatching(/openjdk/),
    pip: expect.stringMatching(/fastapi/),
    npm: expect.stringMatching(/added \d+ packages/),
  });

  await box.ok('up -d', { env: NO_DOWNLOADS });
  expect(await traces()).toEqual(first);
  await box.ok('down');
  await box.ok('up -d', { env: NO_DOWNLOADS });
  expect(await traces()).toEqual(first);
  await add('Feed the cat');
  expect(await read('/api/notes')).toHaveLength(3);
  await expectTopWord('the', 3);

  expect((await box.git('status', '--porcelain')).stdout).toBe('');
  await box.ok('down');
  expect(box.serviceProcesses()).toEqual([]);
  for (const { port } of Object.values(services)) if (port) expect(await isListening(port)).toBe(false);
});
