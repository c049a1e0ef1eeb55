import fs from 'node:fs';
import path from 'node:path';
import { describe, expect } from 'vitest';
import { fakeDocker } from '../packages/presets/src/testing/fake-docker.ts';
import { eventually, requireBinary, test } from './rig/index.ts';

/** A task that notes each of its runs, and then runs `cmd`. */
const task = (box, fields = {}, cmd = 'true') => ({
  task: true,
  cmd: `echo "$PORTDADDY_SERVICE" >>'${box.base}/runs'; ${cmd}`,
  ...fields,
});

/** Runs pd, and gives the tasks that it ran. */
async function ran(box, args = 'up -d', options?) {
  const file = path.join(box.base, 'runs');
  fs.writeFileSync(file, '');
  await box.ok(args, options);
  return fs.readFileSync(file, 'utf8').split('\n').filter(Boolean);
}

const remove = (target) => fs.rmSync(target, { recursive: true });

describe('inputs and outputs', () => {
  test('a task is skipped until its command, an input or an output changes', async ({ box }) => {
    const configure = (cmd) =>
      box.config({
        install: task(box, { inputs: ['lock', 'absent'], outputs: ['modules'] }, cmd),
        api: box.server({ needs: ['install'] }),
      });
    configure('mkdir -p modules');
    box.write('lock', '1');
    expect(await ran(box)).toEqual(['install']);
    expect((await box.status()).install.upToDate).toBeUndefined();
    expect((await box.ok('up -d')).stdout).toMatch(/Checking 1 set-up task[\s\S]*\[install\] +Skipped: up to date/);
    expect((await box.status()).install).toMatchObject({ status: 'completed', upToDate: true });
    expect((await box.ok('status')).stdout).toMatch(/install .*completed.*\(up to date\)/);

    box.write('lock', '2');
    expect(await ran(box)).toEqual(['install']);
    expect(box.puppets.started('api')).toHaveLength(1);
    await box.ok('stop');
    box.write('lock', '2');
    expect(await ran(box)).toEqual([]);
    remove(box.path('modules'));
    expect(await ran(box)).toEqual(['install']);
    configure('mkdir -p modules/.');
    expect(await ran(box)).toEqual(['install']);
    expect(await ran(box, 'restart --stack')).toEqual([]);
  });

  test('naming a task runs it, but not the tasks that it needs', async ({ box }) => {
    box.config({
      install: task(box, { inputs: ['lock'] }),
      seed: task(box, { once: true, needs: ['install'], tags: ['data'] }),
    });
    expect(await ran(box)).toEqual(['install', 'seed']);
    expect(await ran(box, 'up -d seed')).toEqual(['seed']);
    expect(await ran(box, 'restart seed')).toEqual(['seed']);
    expect(await ran(box, 'up -d --tag data')).toEqual([]);
    expect(await ran(box, 'restart install --cascade')).toEqual(['install']);
  });

  test('a failed or interrupted run never counts, nor does the success before it', async ({ box }) => {
    box.config({ build: box.puppet({ task: true, inputs: ['src'] }) });
    const run = async (args, end) => {
      const up = box.start(args);
      await end(await box.puppets.next('build'), up);
      return (await up.done).code;
    };
    expect(await run('up -d', (build) => build.exit(0))).toBe(0);
    expect(await run('up -d build', (build) => build.exit(1))).toBe(1);
    // The puppet answers the stop signal with exit code 0.
    expect(await run('up -d', (_, up) => up.kill('SIGINT'))).toBe(1);
    const editWhileRunning = (build) => {
      box.write('src/a', 'edited');
      return build.exit(0);
    };
    expect(await run('up -d', editWhileRunning)).toBe(0);
    const outliveDaemon = async (build) => {
      await box.ok('restart --daemon');
      await build.exit(0);
    };
    expect(await run('up -d', outliveDaemon)).toBe(0);
    expect((await box.ok('up -d')).stdout).toContain('up to date');
    expect(box.puppets.all).toHaveLength(5);
  });

  test('what a task writes among its inputs does not make it run again', async ({ box }) => {
    box.write('src/a', '1');
    box.write('lock', '1');
    box.config({
      generate: task(box, { inputs: ['src'], outputs: ['src/made'] }, 'echo $$ >src/made'),
      tidy: task(box, { inputs: ['lock'], outputs: ['lock'] }, 'echo $$ >>lock'),
    });
    expect(await ran(box)).toHaveLength(2);
    expect(await ran(box)).toEqual([]);
    box.write('lock', 'edited');
    expect(await ran(box)).toEqual(['tidy']);
  });

  test('a task that does not make its output is told so', async ({ box }) => {
    box.config({ build: task(box, { outputs: ['dist/*.js'] }) });
    expect((await box.ok('up -d')).stdout).toContain('It did not make dist/*.js, so it will run again.');
    expect(await ran(box)).toEqual(['build']);
  });

  test('a task that its shutdownCmd has undone runs again', async ({ box }) => {
    box.config({ compose: task(box, { inputs: ['compose.yaml'], shutdownCmd: 'touch undone' }), api: box.server() });
    expect(await ran(box)).toEqual(['compose']);
    expect(await ran(box)).toEqual([]);
    expect(box.exists('undone')).toBe(false);
    await box.ok('down');
    expect(await ran(box)).toEqual(['compose']);
  });

  test('an install runs beside a database, and a long one shows the prompt at which it waits', async ({ box }) => {
    box.config({ install: box.puppet({ task: true, inputs: ['lock'] }), db: box.server() });
    const up = box.start('up -d');
    const install = await box.puppets.next('install');
    await install.write('resolving\nRemove the folder? (Y/n) ');
    await up.waitFor(/\[db\] +Health check passed/);
    await up.waitFor(/\[install\] +Still running after \d+s: Remove the folder\? \(Y\/n\)/);
    await install.exit(0);
    expect((await up.done).code).toBe(0);
  });
});

describe('data', () => {
  const withDatabase = (box, use, seed = 'true') =>
    box.config({
      db: { use },
      install: task(box, { inputs: ['lock'] }),
      migrate: task(box, { inputs: ['migrations'], needs: ['db', 'install'] }),
      seed: task(box, { once: true, inputs: ['seeds'], needs: ['migrate'] }, seed),
    });

  test('a migration and a seed follow the data of their preset', async ({ box, skip }) => {
    requireBinary(skip, 'postgres');
    box.env.PORTDADDY_RUNTIME = 'native';
    withDatabase(box, 'postgres');
    expect(await ran(box)).toEqual(['install', 'migrate', 'seed']);
    const { dataDir } = (await box.ok('info db --json')).json;
    await box.ok('down');
    box.write('seeds/a', '1');
    box.write('migrations/a', '1');
    withDatabase(box, 'postgres', 'echo changed');
    expect(await ran(box)).toEqual(['migrate']);
    await box.ok('down db');
    await box.ok('reset --yes');
    expect(await ran(box)).toEqual(['migrate', 'seed']);
    await box.ok('down');
    remove(path.join(dataDir, 'postgres/cluster'));
    expect(await ran(box)).toEqual(['migrate', 'seed']);
  });

  test('under Docker the data is new when its volume is', async ({ box }) => {
    const docker = fakeDocker(path.join(box.base, 'bin'));
    Object.assign(box.env, { PATH: `${docker.folder}:${box.env.PATH}`, PORTDADDY_RUNTIME: 'docker' });
    withDatabase(box, 'mysql');
    expect(await ran(box)).toEqual(['install', 'migrate', 'seed']);
    await box.ok('down');
    expect(await ran(box)).toEqual([]);
    await box.ok('down');
    remove(path.join(docker.folder, 'volumes', docker.volumes()[0]));
    expect(await ran(box)).toEqual(['migrate', 'seed']);
  });

  const withFile = (box) =>
    box.config({
      install: task(box, { outputs: ['modules'] }, 'mkdir -p modules'),
      migrate: task(box, { inputs: ['db'], outputs: ['db/app.db'], needs: ['install'] }, 'touch db/app.db'),
      seed: task(box, { once: true, needs: ['install', 'migrate'] }, 'echo row | tee -a db/app.db db/app.db-wal'),
      more: task(box, { once: true, needs: ['seed'] }),
    });

  test('a seed with no preset runs again when its database file had to be made anew', async ({ box }) => {
    withFile(box);
    box.write('db/1.sql', '');
    expect(await ran(box)).toEqual(['install', 'migrate', 'seed', 'more']);
    remove(box.path('modules'));
    expect(await ran(box)).toEqual(['install']);
    box.write('db/2.sql', '');
    expect(await ran(box)).toEqual(['migrate']);
    remove(box.path('db/app.db'));
    expect(await ran(box)).toEqual(['migrate', 'seed', 'more']);
  });

  test("a seed leaves the user's own database file alone until it is named", async ({ box }) => {
    withFile(box);
    box.write('db/app.db', 'mine\n');
    const { stdout } = await box.ok('up -d');
    expect(stdout).toMatch(/\[seed\] +Not run: db\/app.db was there before pd first ran migrate.*pd up seed/);
    expect(await ran(box)).toEqual([]);
    expect(box.read('db/app.db')).toBe('mine\n');
    expect(await ran(box, 'up -d seed')).toEqual(['seed']);
    expect((await box.ok('up -d')).stdout).toMatch(/\[seed\] +Skipped: up to date/);
  });

  test('a set-up task does not run by itself on a remote database', async ({ box }) => {
    const port = box.sparePort();
    await box.stranger(port);
    box.config({ db: { remote: `postgres://127.0.0.1:${port}/x` }, seed: task(box, { once: true, needs: ['db'] }) });
    expect(await ran(box)).toEqual([]);
    expect((await box.status()).seed.detail).toContain('it needs db, which runs elsewhere');
    expect(await ran(box, 'up -d seed')).toEqual(['seed']);
  });

  test('a watched file runs a set-up task again, but not a seed', async ({ box }) => {
    box.config({
      build: task(box, { outputs: ['.portdaddyrc'], watch: 'src' }),
      seed: task(box, { once: true, watch: 'src' }),
      api: box.server(),
    });
    await ran(box);
    box.write('src/a', '1');
    await eventually(async () => {
      const { build, seed } = await box.status();
      expect([build, seed]).toMatchObject([{ status: 'completed', restarts: 1 }, { upToDate: true }]);
      expect(build.upToDate).toBeUndefined();
    });
  });
});
