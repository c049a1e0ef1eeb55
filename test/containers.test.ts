import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, processesMentioning, REPOSITORY, test } from './rig/index.ts';
import { IMAGE, ownPodman } from './rig/podman.ts';

const MINUTES = 60_000;
const cache = { use: 'redis', image: IMAGE, aliases: ['old-name'] };
const store = { image: IMAGE, containerPort: 7000, args: ['--port', 7000], volumes: ['/data'] };
const job = (script, fields = {}) => ({
  image: IMAGE,
  task: true,
  entrypoint: ['sh', '-ec'],
  args: [script],
  ...fields,
});
const redis = async (box, name, ...words) =>
  (await box.run('redis-cli', ['-p', String((await box.status())[name].port), ...words])).stdout.trim();
const nothingLeft = async (podman) => expect([await podman.containers(), await podman.networks()]).toEqual([[], []]);

test(
  'a preset and image services reach each other and the machine, and keep their data',
  async ({ box, skip }) => {
    const podman = await ownPodman(box, skip);
    box.write('seed/fruit', 'apples\n');
    const script = [
      'read fruit </seed/fruit; if (echo >/seed/fruit) 2>/dev/null; then exit 9; fi',
      'redis-cli -h store -p 7000 rpush seen "$fruit" "$SECRET" "$HOME" "$OUTSIDE"',
      'redis-cli -h "$(echo old-name)" rpush seen alias',
      'redis-cli -u "$CACHE_URL" rpush seen url',
      'redis-cli -u redis://localhost:${PORT_store} rpush seen container',
      'redis-cli -h "$NATIVE_HOST" -p "$NATIVE_PORT" rpush seen apart',
      'redis-cli -u redis://native:6379 rpush seen name',
      'redis-cli -h 127.0.0.1 -p ${PORT_process} rpush seen flags',
    ].join('\n');
    const env = {
      SECRET: 'hunter2\n$$x',
      HOME: '/tmp',
      CACHE_URL: '${URL_cache}',
      NATIVE_HOST: 'localhost',
      NATIVE_PORT: '${PORT_native}',
    };
    box.config({
      cache,
      store: { ...store, env: { SECRET: 'hunter2' }, healthExec: 'redis-cli -p 7000 ping' },
      native: { use: 'redis', env: { PORTDADDY_RUNTIME: 'native' } },
      process: { cmd: "redis-server --bind ::1 --port ${PORT} --save ''" },
      fill: job(script, { env, volumes: ['./seed:/seed:ro'], needs: ['cache', 'store', 'native', 'process'] }),
    });
    await box.ok('up -d', { env: { OUTSIDE: 'leaked' } });
    expect(await redis(box, 'native', 'lrange', 'seen', '0', '-1')).toBe('apart\nname');
    expect(await redis(box, 'process', '-h', '::1', 'lrange', 'seen', '0', '-1')).toBe('flags');
    expect((await podman.run('ps', '--format', '{{.Ports}}')).match(/[\d.]+(?=:)/g)).toEqual([
      '127.0.0.1',
      '127.0.0.1',
    ]);
    expect(processesMentioning('hunter2', false)).toEqual([]);
    expect((await box.ok('info store')).stdout).toMatch(/Runtime +podman, because PORTDADDY_RUNTIME is podman/);
    await box.ok('down');
    await nothingLeft(podman);
    expect((await box.ok('logs store')).stdout).toContain('ready to exit');

    // With nothing asked for, the data decides, though Redis is installed.
    delete box.env.PORTDADDY_RUNTIME;
    expect((await box.pd('doctor', {})).stdout).toContain('cache: podman, because its data was made there.');
    await box.ok('up -d cache store');
    expect(await redis(box, 'cache', 'lrange', 'seen', '0', '-1')).toBe('alias\nurl');
    expect(await redis(box, 'store', 'lrange', 'seen', '0', '-1')).toBe('apples\nhunter2\n$x\n/tmp\n\ncontainer');
    await box.ok('down');
    await box.ok('reset --yes');
    expect(await podman.volumes()).toEqual([]);
  },
  5 * MINUTES,
);

test(
  'nothing is left after any kill, and a container without the label stays',
  async ({ box, skip }) => {
    const podman = await ownPodman(box, skip);
    box.config({ store: { ...store, restart: 'no' }, deaf: { image: IMAGE, args: ['sleep', 600], stopTimeout: 4 } });
    const clientOf = () => box.serviceProcesses().find(({ command }) => /^\S*podman run /.test(command)).pid;
    const kills = {
      client: () => process.kill(clientOf(), 'SIGKILL'),
      shell: (shell) => process.kill(shell, 'SIGKILL'),
      'daemon, then client': () => [box.daemonPid(), clientOf()].map((pid) => process.kill(pid, 'SIGKILL')),
      'daemon, then shell': (shell) => [box.daemonPid(), shell].map((pid) => process.kill(pid, 'SIGKILL')),
    };
    for (const kill of Object.values(kills)) {
      await box.ok('up -d store');
      await kill((await box.status()).store.pid);
      await eventually(() => nothingLeft(podman));
    }
    await box.ok('up -d');
    const name = (await podman.containers()).find((each) => each.includes('store'));
    for (const pid of [box.daemonPid(), box.pm2Pid()]) process.kill(pid, 'SIGKILL');
    await eventually(() => nothingLeft(podman));

    await podman.run('create', '--name', name, IMAGE);
    expect((await box.pd('up -d store')).output).toContain('already in use');
    await box.ok('down');
    expect(await podman.containers()).toEqual([name]);
  },
  5 * MINUTES,
);

test(
  'a pull shows its progress, and a task fails with its container',
  async ({ box, skip }) => {
    const podman = await ownPodman(box, skip);
    await box
      .spawn(process.execPath, [path.join(REPOSITORY, 'test/rig/image-registry.mjs'), '5000', podman.layer])
      .waitFor('ready');
    box.config({
      pulled: job('echo inside; exit 7', { image: 'localhost:5000/job' }),
      absent: job('true', { image: 'localhost:5000/missing' }),
    });
    const { output } = await box.pd('up');
    expect(output).toMatch(/Pulling localhost:5000\/job[\s\S]*Copying blob[\s\S]*inside/);
    expect(output).toMatch(/pulled.*code 7/);
    expect(output).toMatch(/absent.*code 125/);
    await nothingLeft(podman);
  },
  5 * MINUTES,
);

test(
  "under the name docker, a container reaches loopback through its network's gateway",
  async ({ box, skip }) => {
    const podman = await ownPodman(box, skip);
    const bin = path.join(box.base, 'bin');
    fs.mkdirSync(bin);
    fs.symlinkSync(podman.program, path.join(bin, 'docker'));
    Object.assign(box.env, { PATH: `${bin}:${box.env.PATH}`, PORTDADDY_RUNTIME: 'docker' });
    box.config({
      native: { use: 'redis', env: { PORTDADDY_RUNTIME: 'native' } },
      fill: job('until redis-cli -u "$URL" set url "$URL"; do sleep 0.1; done', {
        env: { URL: '${URL_native}' },
        needs: ['native'],
      }),
    });
    await box.ok('up -d');
    expect(await redis(box, 'native', 'get', 'url')).toMatch(/^redis:\/\/host\.docker\.internal:\d+$/);
    await nothingLeft(podman);
  },
  5 * MINUTES,
);

test(
  'a failed init in a container leaves no data, and one that finished never runs again',
  async ({ box, skip }) => {
    const podman = await ownPodman(box, skip);
    // An image that starts as PostgreSQL's does.
    const entry =
      'if [ ! -e /data/made ]; then : >/data/made; for f in /docker-entrypoint-initdb.d/*.sh; do . $f; done; fi; exec /entry --port 5432';
    await podman.run(
      'import',
      '--quiet',
      '--change',
      `ENTRYPOINT ${JSON.stringify(['/bin/sh', '-ec', entry])}`,
      podman.layer,
      'localhost/db',
    );
    box.config({
      db: { use: 'postgres', image: 'localhost/db', init: 'init.sh', health: 'redis-cli -p ${PORT} ping' },
    });
    box.write('init.sh', 'echo initialising; false');
    expect((await box.pd('up -d')).code).toBe(1);
    box.write('init.sh', 'echo initialising');
    await box.ok('up -d');
    await redis(box, 'db', 'set', 'fruit', 'apples');
    await box.ok('restart db');
    expect(await redis(box, 'db', 'get', 'fruit')).toBe('apples');
    expect((await box.ok('logs db')).stdout.match(/\] initialising/g)).toHaveLength(2);
  },
  5 * MINUTES,
);
