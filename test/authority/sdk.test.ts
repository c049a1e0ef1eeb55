import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { REPOSITORY } from '../rig/index.ts';
import { clientOf, sdk, test } from './rig.ts';

/** Unpacks what `npm pack` makes into node_modules. Its dependencies are linked, so that no registry is asked. */
async function install(box) {
  // A copy without scripts, because npm 10 runs `prepare` whatever it is told, and that would rebuild dist/.
  const manifest = JSON.parse(fs.readFileSync(path.join(REPOSITORY, 'package.json'), 'utf8'));
  box.write('../copy/package.json', { ...manifest, scripts: {} });
  const filter = (file) => path.basename(file) !== 'node_modules';
  for (const file of manifest.files.filter((entry) => !entry.startsWith('!')))
    fs.cpSync(path.join(REPOSITORY, file), box.path('../copy', file), { recursive: true, filter });
  const packed = await box.run('npm', ['pack', '--ignore-scripts', '--json', '--pack-destination', box.base], {
    cwd: '../copy',
  });
  const target = box.path('node_modules/port-daddy');
  fs.mkdirSync(target, { recursive: true });
  await box.run('tar', ['-xzf', path.join(box.base, packed.json[0].filename), '-C', target, '--strip-components=1']);
  for (const name of Object.keys(manifest.dependencies))
    fs.symlinkSync(path.join(REPOSITORY, 'node_modules', name), box.path('node_modules', name));
}

const USE = `
  const pd = new PortDaddy({ agentId: 'my-agent' });
  const { port } = await pd.claim('myapp:api');
  await pd.publish('builds', { status: 'started' });
  const refusal = await pd.withLock('deploy', () => pd.lock('deploy').catch((error) => error));
  await pd.register({ name: 'Build Agent', type: 'ci' });
  pd.startHeartbeat(30000).stop();
  const { claims } = await pd.unregister();
  const addons = process.report.getReport().sharedObjects.filter((file) => file.endsWith('.node'));
  console.log(JSON.stringify({ port, claims, addons, typed: refusal instanceof LockHeldError }));`;

test('the packed SDK starts the daemon from ESM and from CommonJS, and has types for both', async ({ box, pd }) => {
  await install(box);
  box.write('use.mjs', `import { LockHeldError, PortDaddy } from 'port-daddy/client';${USE}`);
  box.write('use.cjs', `const { LockHeldError, PortDaddy } = require('port-daddy/client'); (async () => {${USE}})();`);
  const { port } = await pd.claim('myapp:api');
  await pd.release('myapp:api');
  for (const file of ['use.mjs', 'use.cjs']) {
    await box.ok('stop');
    expect((await box.run(process.execPath, [file])).json).toEqual({
      port,
      claims: ['myapp:api'],
      addons: [],
      typed: true,
    });
  }

  const typed = `import { type Claim, PortDaddy, PortDaddyError } from 'port-daddy/client';
    export const claim: Promise<Claim> = new PortDaddy().claim('a', { count: 2 });
    export const code = (error: unknown): string => (error instanceof PortDaddyError ? error.code : '');
    // @ts-expect-error
    export const wrong: Promise<string> = new PortDaddy().withLock('a', () => 1);`;
  for (const file of ['typed.mts', 'typed.cts']) box.write(file, typed);
  await box.run(
    path.join(REPOSITORY, 'node_modules/.bin/tsc'),
    '--noEmit --strict --module node16 typed.mts typed.cts'.split(' '),
  );
});

test('neither the SDK, pd claim nor pd status loads the code of the daemon, the config or the scanner', async ({
  box,
  pd,
}) => {
  await pd.listLocks();
  const inDist = (name) => fs.readFileSync(path.join(REPOSITORY, 'dist', name));
  // A chunk is no file: the entry says where it lies in the pack.
  const sourceOf = (url) => {
    if (!url.includes('/dist/chunks/')) return fs.readFileSync(new URL(url), 'utf8');
    const entry = inDist('pd.js').toString();
    const [start, length] = JSON.parse(entry.match(new RegExp(`"${path.basename(url)}": *(\\[.*?\\])`))[1]);
    return inDist(entry.match(/chunks-\w+\.pack/)[0]).toString('utf8', start, start + length);
  };
  const heavyIn = (source) =>
    source.match(/node_modules\/(ajv|cosmiconfig|cross-spawn|fast-glob)\/|libsql|pm2-axon/)?.[0] ?? [];
  const loadedBy = async (args) => {
    const dir = box.path(`coverage-${args.split(' ')[0]}`);
    await box.ok(args, { env: { NODE_V8_COVERAGE: dir } });
    const { result } = JSON.parse(box.read(path.join(dir, fs.readdirSync(dir)[0])));
    return result.filter(({ url }) => url.startsWith('file:')).flatMap(({ url }) => heavyIn(sourceOf(url)));
  };
  box.config({ api: box.server() });
  expect(await loadedBy('validate')).not.toEqual([]);
  expect([
    await loadedBy('claim shop:script'),
    await loadedBy('status'),
    heavyIn(inDist('client.mjs').toString()),
  ]).toEqual([[], [], []]);
});

test('a call ends at its time-out or its signal, and autoStart: false starts nothing', async ({ box, pd }) => {
  await expect(clientOf(box, { autoStart: false }).listServices()).rejects.toMatchObject({
    code: 'DAEMON_NOT_RUNNING',
  });
  await pd.listServices();
  const pid = box.daemonPid();
  process.kill(pid, 'SIGSTOP');
  try {
    await expect(pd.listServices({ timeout: 50 })).rejects.toBeInstanceOf(sdk.TimeoutError);
    const abort = new AbortController();
    const call = pd.listServices({ signal: abort.signal });
    abort.abort(new Error('enough'));
    await expect(call).rejects.toThrow('enough');
  } finally {
    process.kill(pid, 'SIGCONT');
  }
});

test('up, status, logs and down work on the stack of its folder', async ({ box, pd }) => {
  box.config({ db: box.server(), api: box.server({ needs: ['db'] }), unused: box.server() });
  expect(await pd.up({ services: ['api'] })).toMatchObject({ ok: true, skipped: ['unused'] });
  await (await box.puppets.next('api')).write('one\n\x1b[31mtwo\x1b[0m\nthree\n');
  expect(await pd.logs({ services: ['api'], lines: 2 })).toMatchObject([
    { service: 'api', line: 'two' },
    { line: 'three' },
  ]);
  expect((await pd.status()).services.map(({ status }) => status)).toEqual(['healthy', 'healthy', 'stopped']);
  expect((await pd.down()).stopped.map(({ name }) => name)).toEqual(['api', 'db']);
  await expect(pd.up({ services: ['nope'] })).rejects.toBeInstanceOf(sdk.PortDaddyError);
});
