import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, isRunning, REPOSITORY, type Sandbox, test } from './rig/index.ts';
import { pathWith } from './rig/npm-registry.ts';

async function examine(box: Sandbox, ...flags: string[]) {
  const { code, json } = await box.pd(['doctor', '--json', ...flags], { env: { HOME: box.base } });
  const troubles = json.findings.filter(({ status }) => status === 'problem' || status === 'warning');
  return { code, troubles, checks: troubles.map(({ check }) => check), fixed: json.fixed.map(({ check }) => check) };
}

test('pd doctor names what a project lacks, and starts nothing', async ({ box }) => {
  expect(await box.ok('doctor')).toMatchObject({ stdout: expect.stringContaining('Nothing is wrong.') });
  box.write('package.json', { dependencies: { present: '1', absent: '1' } });
  box.write('pnpm-lock.yaml', '');
  box.write('node_modules/present/package.json', {});
  box.write('node_modules/.bin/pd-test-bundler', '');
  fs.chmodSync(box.path('node_modules/.bin/pd-test-bundler'), 0o755);
  box.write('serve.sh', '');
  box.config({
    web: { cmd: 'DEBUG=1 node build.js && pd-test-absent && pd-test-bundler --port ${PORT}' },
    api: { cmd: './serve.sh', envFile: '.env' },
    unknowable: { cmd: '. ./activate && pd-test-server' },
    cache: { use: 'redis', env: { PORTDADDY_RUNTIME: 'docker', PATH: '/nowhere' } },
  });
  await box.stranger(box.httpPort);
  const { code, troubles } = await examine(box, '--fix');
  expect([code, ...troubles.map(({ check, message, fix }) => `${check}: ${message} -> ${fix}`)]).toEqual([
    1,
    expect.stringMatching(`^http: Port ${box.httpPort} is taken by .*PORTDADDY_PORT`),
    expect.stringMatching(/^config: \.portdaddyrc:\d+: The env file \.env does not exist/),
    expect.stringMatching(/^programs: pd-test-absent is not on PATH \(for web\).*Install pd-test-absent/),
    expect.stringMatching(/^programs: .*serve\.sh is not executable \(for api\).*chmod \+x/),
    expect.stringMatching(/^programs: The redis preset cannot run: docker is not on PATH/),
    'dependencies: Not installed: absent (for web). -> pnpm install',
  ]);
  box.config({ a: { cmd: 'true', needs: ['b'] }, b: { cmd: 'true', needs: ['a'] } });
  expect((await examine(box)).checks).toEqual(['http', 'config']);
  expect(box.exists('../home')).toBe(false);
});

test('pd doctor says where each tool comes from, and leaves to the set-up what it will provide', async ({ box }) => {
  box.env.PATH = pathWith(box, 'node', 'npm', 'ps');
  box.write('package.json', { dependencies: { absent: '1' } });
  box.write('.env.example', 'A=1');
  const tools = { node: '>=20', pnpm: '9.15.9' };
  const services = {
    install: { cmd: 'pnpm install', task: true, inputs: ['package.json'], outputs: ['node_modules'] },
    migrate: { cmd: 'node_modules/.bin/migrate', task: true, needs: ['install'] },
    web: { cmd: 'pnpx vite', needs: ['migrate'], envFile: { path: '.env', from: '.env.example' } },
  };
  box.config(services, { tools });
  const { findings } = (await box.ok('doctor --json', { env: { HOME: box.base } })).json;
  expect(findings.filter(({ check }) => check === 'tools').map(({ message }) => message)).toEqual([
    expect.stringContaining(`node ${process.versions.node} is used, from PATH`),
    'pd up will fetch pnpm 9.15.9.',
  ]);
  expect((await examine(box)).troubles).toEqual([]);

  box.env.PORTDADDY_OFFLINE = '1';
  box.config({ ...services, api: { cmd: 'uv run api', needs: ['install'] }, early: { cmd: 'node .' } }, { tools });
  expect((await examine(box)).troubles).toMatchObject([
    { check: 'tools', status: 'problem', fix: 'Run: npm install -g pnpm@9.15.9' },
    { check: 'programs', message: 'uv is not on PATH (for api).', fix: expect.stringContaining('Install uv') },
    { check: 'dependencies', message: 'Not installed: absent (for early).' },
  ]);
  expect([box.exists('../home'), box.exists('.env')]).toEqual([false, false]);
});

test('pd doctor --fix ends strays and nothing else, closes the home, and replaces a dead daemon', async ({ box }) => {
  box.config({ api: box.server(), old: box.server() });
  await box.ok('up -d');
  const [api, old] = [await box.puppets.next('api'), await box.puppets.next('old')];
  await box.ok('down old');
  expect(await examine(box)).toMatchObject({ code: 0, troubles: [] });

  const carrying = (name: string, token: string) => {
    box.spawn('sh', ['-c', `exec ${box.puppets.cmd(`as=${name}`)}`], { env: { PORTDADDY_RUN: token } });
    return box.puppets.next(name);
  };
  const stray = await carrying('stray', old.env.PORTDADDY_RUN);
  const foreign = await carrying('foreign', 'f'.repeat(old.env.PORTDADDY_RUN.length));
  const mortal = await carrying('mortal', '');
  await box.ok(`claim shop:brief --pid ${mortal.pid}`);
  const daemon = box.daemonPid();
  process.kill(daemon, 'SIGKILL');
  await mortal.exit(0);
  await eventually(() => expect([daemon, mortal.pid].some(isRunning)).toBe(false));
  const token = box.read('../home/token');
  for (const file of ['token', 'port-daddy.db']) fs.chmodSync(path.join(box.home, file), 0o644);
  const stored = () => ['', '-wal'].map((end) => fs.readFileSync(path.join(box.home, `port-daddy.db${end}`), 'base64'));
  const before = stored();

  const checks = ['permissions', 'permissions', 'daemon', 'claims', 'strays'];
  expect(await examine(box)).toMatchObject({ code: 1, checks });
  expect([box.daemonPid(), stored(), stray.signals]).toEqual([daemon, before, []]);
  expect(await examine(box, '--fix')).toMatchObject({ code: 0, checks: [], fixed: checks });
  expect([stray, foreign, api].map(({ pid }) => isRunning(pid))).toEqual([false, true, true]);
  expect(box.read('../home/token')).not.toBe(token);
  await foreign.exit(0);

  fs.rmSync(box.dir, { recursive: true });
  const outside = { cwd: box.base };
  const { fix } = (await box.ok('doctor --json', outside)).json.findings.find(({ check }) => check === 'claims');
  await box.ok(fix.split(' ').slice(1), outside);
  await api.gone();
});

test('pd doctor looks at a stuck, newer or older daemon and a damaged database without touching them', async ({
  box,
}) => {
  const older = path.join(box.base, 'older');
  fs.cpSync(path.join(REPOSITORY, 'dist'), path.join(older, 'dist'), { recursive: true });
  fs.symlinkSync(path.join(REPOSITORY, 'node_modules'), path.join(older, 'node_modules'));
  const manifest = JSON.parse(box.read(path.join(REPOSITORY, 'package.json')));
  box.write(path.join(older, 'package.json'), { ...manifest, version: '0.0.1' });
  const oldPd = (...args: string[]) => box.run(process.execPath, [path.join(older, 'dist/pd.js'), ...args]);
  await oldPd('start');
  const first = box.daemonPid();
  expect(await examine(box)).toMatchObject({ code: 0, troubles: [{ message: expect.stringContaining('is older') }] });
  expect(box.daemonPid()).toBe(first);
  expect(await examine(box, '--fix')).toMatchObject({ checks: [], fixed: ['daemon'] });
  const second = box.daemonPid();
  expect((await oldPd('doctor', '--fix')).stdout).toContain('The daemon is newer');

  process.kill(second, 'SIGSTOP');
  try {
    const stuck = { code: 1, troubles: [{ check: 'daemon', fix: `kill -CONT ${second}` }] };
    expect(await examine(box, '--fix')).toMatchObject(stuck);
    fs.rmSync(path.join(box.home, 'daemon.sock'));
    expect(await examine(box, '--fix')).toMatchObject(stuck);
  } finally {
    process.kill(second, 'SIGCONT');
  }
  expect(box.daemonPid()).toBe(second);

  await box.ok('stop');
  const database = path.join(box.home, 'port-daddy.db');
  fs.rmSync(`${database}-wal`, { force: true });
  const damaged = fs.readFileSync(database).fill(0xff, 4096);
  fs.writeFileSync(database, damaged);
  expect(await examine(box, '--fix')).toMatchObject({ code: 1, checks: ['database'], fixed: [] });
  expect(fs.readFileSync(database).equals(damaged)).toBe(true);
});
