import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { eventually, requireBinary, test } from './rig/index.ts';

/** Leaves only Node, npm and a shell on PATH. */
function barePath(box, skip) {
  const bin = path.join(box.base, 'bin');
  fs.mkdirSync(bin);
  fs.symlinkSync(process.execPath, path.join(bin, 'node'));
  for (const name of ['npm', 'sh', 'ps', 'sleep']) fs.symlinkSync(requireBinary(skip, name), path.join(bin, name));
  box.env.PATH = bin;
}

/** A registry with one package: a "pnpm" that notes each call in the file `calls`. */
async function registry(box, skip) {
  const manifest = { name: 'pnpm', version: '9.1.0', bin: { pnpm: 'pnpm.sh' } };
  box.write('../package/package.json', manifest);
  box.write('../package/pnpm.sh', `#!/bin/sh\necho "$*" >>'${box.dir}/calls'\necho 9.1.0\n`);
  await box.run('tar', ['-czf', 'pnpm.tgz', 'package'], { cwd: '..' });
  const tarball = fs.readFileSync(box.path('../pnpm.tgz'));
  const url = `http://127.0.0.1:${box.sparePort()}`;
  const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
  const versions = { '9.1.0': { ...manifest, dist: { integrity, tarball: `${url}/pnpm.tgz` } } };
  const state = { downloads: 0, hangs: false, waiting: new Set() };
  const server = http.createServer((request, response) => {
    if (state.hangs) return void state.waiting.add(response.on('close', () => state.waiting.delete(response)));
    if (request.url.endsWith('.tgz')) state.downloads++;
    const listing = JSON.stringify({ name: 'pnpm', 'dist-tags': { latest: '9.1.0' }, versions });
    response.end(request.url.endsWith('.tgz') ? tarball : listing);
  });
  await once(server.listen(Number(new URL(url).port), '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  barePath(box, skip);
  const cache = path.join(box.base, 'cache');
  Object.assign(box.env, { npm_config_registry: url, npm_config_cache: cache, npm_config_noproxy: '127.0.0.1' });
  return state;
}

const TOOLS = { tools: { pnpm: '9' } };

test('a tool is fetched once, and reaches every command of a service', async ({ box, skip }) => {
  const served = await registry(box, skip);
  const services = {
    install: { task: true, inputs: ['lock'], cmd: 'pnpm install' },
    api: box.server({ needs: ['install'], health: 'pnpm check', shutdownCmd: 'pnpm stop; exit 1' }),
    own: box.server({ env: { PATH: '/own:${PATH}' } }),
  };
  box.config(services, TOOLS);
  const { stdout } = await box.ok('up -d');
  expect(stdout).toMatch(/Fetching pnpm 9[\s\S]*Fetched pnpm 9.1.0[\s\S]*Starting 3 services/);
  const { PATH } = (await box.ok('env --json')).json;
  expect(PATH).toMatch(new RegExp(`^${box.home}/.*:${box.env.PATH}$`));
  expect(box.puppets.running('own')[0].env.PATH).toBe(`/own:${PATH}`);
  expect((await box.ok('env own --json')).json.PATH).toBe(`/own:${PATH}`);
  expect((await box.ok('up -d')).stdout).toMatch(/^\[shop\] Checking 1 set-up task/);
  await box.ok('run -d extra -- sh -c'.split(' ').concat(box.puppets.cmd('listen')));
  expect(box.puppets.running('extra')[0].env.PATH).toContain(PATH);
  await box.ok('down');
  expect([...new Set(box.read('calls').trim().split('\n'))]).toEqual(['install', 'check', 'stop']);
  expect(served.downloads).toBe(1);
});

test('pd exec fetches before any pd up, and keeps its stdout and written files clean', async ({ box, skip }) => {
  await registry(box, skip);
  box.config({ api: box.server() }, TOOLS);
  await box.ok('env --write .env.ports');
  expect(box.read('.env.ports')).not.toContain('PATH');
  const { stdout, stderr } = await box.ok('exec -- pnpm --version');
  expect(stdout).toBe('9.1.0\n');
  expect(stderr).toContain('Fetched pnpm 9.1.0');
});

test.for(['Ctrl-C', 'pd down'])('%s ends a fetch, and nothing starts afterwards', async (way, { box, skip }) => {
  const served = await registry(box, skip);
  served.hangs = true;
  box.config({ api: box.server() }, TOOLS);
  const up = box.start('up -d');
  await eventually(() => expect(served.waiting.size).toBe(1));
  if (way === 'Ctrl-C') await up.kill('SIGINT');
  else await box.ok('down');
  expect((await up.done).code).toBe(1);
  await eventually(() => expect(served.waiting.size).toBe(0));
  expect(await box.statuses()).toEqual({ api: 'stopped' });
  expect(box.puppets.all).toEqual([]);
});

test('offline, a missing tool stops the set-up that needs it, and another version is only a warning', async ({
  box,
  skip,
}) => {
  barePath(box, skip);
  box.env.PORTDADDY_OFFLINE = '1';
  box.config({ install: { task: true, inputs: ['lock'], cmd: 'pnpm install' }, api: box.server() }, TOOLS);
  const { code, stderr } = await box.pd('up -d');
  expect([code, box.puppets.all]).toEqual([1, []]);
  expect(stderr).toMatch(/pnpm 9 is not installed[\s\S]*needed by install[\s\S]*pd up api/);
  box.config({ api: box.server() }, { tools: { node: '4' } });
  expect((await box.ok('up -d')).stderr).toContain(`Going on with node ${process.versions.node}`);
});

test("another ecosystem's tool is named before anything starts", async ({ box, skip }) => {
  barePath(box, skip);
  box.config({
    sync: { task: true, inputs: ['uv.lock'], cmd: 'uv sync' },
    api: box.server({ needs: ['sync'] }),
    auth: box.server(),
    web: box.server({ needs: ['auth'] }),
    jobs: { cmd: 'go run .', noPort: true },
  });
  const refused = await box.pd('up -d');
  expect([refused.code, box.puppets.all]).toEqual([1, []]);
  expect(refused.stderr).toMatch(/uv is not on PATH. It is needed by sync. Install uv[\s\S]*the rest: pd up web\n/);
  expect((await box.pd('up -d web jobs')).stderr).toContain('go is not on PATH. It is needed by jobs.');
  expect((await box.statuses()).web).toBe('healthy');
});
