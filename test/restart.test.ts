import { describe, expect } from 'vitest';
import { eventually, test } from './rig/index.ts';

describe('policy', () => {
  test('on-failure restarts a crash but not a clean exit; always restarts both', async ({ box }) => {
    box.config({
      crashes: box.server(),
      quits: box.server(),
      always: box.server({ restart: 'always' }),
      never: box.server({ restart: 'no' }),
    });
    await box.ok('up -d');
    for (const [name, code] of Object.entries({ quits: 0, never: 1, crashes: 1, always: 0 }))
      await (await box.puppets.next(name)).exit(code);
    await Promise.all([box.puppets.next('crashes'), box.puppets.next('always')]);
    await eventually(async () =>
      expect(await box.statuses()).toEqual({ crashes: 'healthy', quits: 'down', always: 'healthy', never: 'down' }),
    );
    expect(Object.values(await box.status()).map(({ restarts }) => restarts)).toEqual([1, 0, 1, 0]);
  });

  test('a task that has completed stays done after "pd down" of it', async ({ box }) => {
    box.config({ migrate: { cmd: 'true', task: true }, api: box.server({ needs: ['migrate'] }) });
    await box.ok('up -d');
    await box.ok('down migrate');
    await (await box.puppets.next('api')).exit(1);
    await eventually(async () => expect((await box.status()).api).toMatchObject({ status: 'healthy', restarts: 1 }));
  });

  test('a restart waits for what the service needs through a task', async ({ box }) => {
    box.config({
      db: box.server(),
      migrate: { cmd: 'true', task: true, needs: ['db'] },
      api: box.server({ needs: ['migrate'] }),
    });
    await box.ok('up -d');
    await box.ok('down db');
    await (await box.puppets.next('api')).exit(1);
    await eventually(async () => expect((await box.status()).api).toMatchObject({ status: 'blocked', upstream: 'db' }));
    await box.ok('up -d db');
    await eventually(async () => expect((await box.status()).api.status).toBe('healthy'));
  });

  test('a crash loop is given up on', async ({ box }) => {
    box.config({ api: box.server() });
    const up = box.start('up');
    await up.waitFor('healthy.');
    for (let life = 1; life <= 5; life++) {
      await up.waitFor(new RegExp(`(Health check passed[^]*){${life}}`));
      await (await box.puppets.next('api')).exit(1);
    }
    expect((await up.done).code).toBe(1);
    expect(up.stdout.match(/(?<=restarting in )[\d.]+/g)).toEqual(['1.0', '1.5', '2.3', '3.4']);
    expect(up.stdout).toContain('gave up after 5 crashes in 60s');
    expect(box.puppets.all).toHaveLength(5);
  });
});

describe('pd restart', () => {
  test('restarts one service, its dependents with --cascade, or the stack', async ({ box }) => {
    box.config({
      db: box.server(),
      api: box.server({ needs: ['db'] }),
      web: box.server({ needs: ['api'] }),
      idle: box.server({ needs: ['api'] }),
    });
    await box.ok('up -d web');
    const historyOf = async (args) => {
      box.puppets.history.length = 0;
      await box.ok(args);
      return box.puppets.history.join(', ');
    };
    expect(await historyOf('restart api')).toBe('SIGTERM api, start api');
    expect(await historyOf('restart api --cascade')).toBe('SIGTERM web, SIGTERM api, start api, start web');
    expect(await historyOf('restart --stack')).toBe(
      'SIGTERM web, SIGTERM api, SIGTERM db, start db, start api, start web',
    );
    expect(await historyOf('restart')).toBe('');
    expect(new Set(box.puppets.started('api').map(({ env }) => env.PORT)).size).toBe(1);
  });

  test('of a waiting service neither wedges nor doubles it', async ({ box }) => {
    box.config({ db: box.puppet(), api: box.server({ needs: ['db'] }) });
    const up = box.start('up -d');
    const db = await box.puppets.next('db');
    const restarts = [box.start('restart api'), box.start('restart api')];
    for (const restart of restarts) await restart.waitFor('Starting');
    await db.listen();
    for (const command of [up, ...restarts]) expect((await command.done).code).toBe(0);
    expect(box.puppets.history).toEqual(['start db', 'start api']);
  });

  test('with a broken config stops nothing', async ({ box }) => {
    box.config({ api: box.server() });
    await box.ok('up -d');
    box.write('.portdaddyrc', '{');
    expect((await box.pd('restart api')).code).toBe(2);
    expect(box.puppets.history).toEqual(['start api']);
  });
});

describe('watch', () => {
  test('a matching change restarts it, also in a new folder and after a daemon restart', async ({ box }) => {
    box.write('api/keep', '');
    box.config({ api: box.server({ cwd: 'api', watch: ['src/**/*.js', '!**/*.test.js'] }) });
    const up = box.start('up');
    await up.waitFor('Total startup');
    for (const file of ['README.md', 'src/a.test.js', 'src/node_modules/x/index.js', 'src/notes.txt'])
      box.write(`api/${file}`, 'x');
    box.write('api/src/deep/a.js', 'x');
    await up.waitFor(/Restarting: src\/deep\/a.js changed[\s\S]*Health check passed/);
    expect(up.stdout.match(/Restarting: .*/g)).toEqual(['Restarting: src/deep/a.js changed']);

    await box.ok('restart --daemon');
    await box.ok('status');
    box.write('api/src/deep/a.js', 'changed');
    await box.puppets.until(() => box.puppets.all.length === 3);
    expect(box.puppets.running('api')).toHaveLength(1);
  });

  test('what a task writes before the service starts does not restart it', async ({ box }) => {
    box.config({
      build: { cmd: 'sleep 0.5; echo a > out.js; sleep 0.5', task: true },
      api: box.server({ needs: ['build'], watch: 'out.js' }),
    });
    expect((await box.ok('up -d')).stdout).not.toContain('Restarting');
    expect((await box.status()).api).toMatchObject({ status: 'healthy', restarts: 0 });
  });

  test('a change revives a service that failed, and what it blocked', async ({ box }) => {
    box.write('run.sh', 'exit 1');
    box.config({ api: { cmd: 'sh run.sh', watch: 'run.sh' }, web: box.server({ needs: ['api'] }) });
    const up = box.start('up');
    await up.waitFor('1 failed, 1 blocked');
    box.write('run.sh', box.puppets.cmd('listen'));
    await eventually(async () => expect(await box.statuses()).toEqual({ api: 'healthy', web: 'healthy' }));
    expect(up.ended).toBe(false);
  });
});
