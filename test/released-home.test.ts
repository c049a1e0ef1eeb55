import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { Pm2 } from '@port-daddy/pm2';
import { identify } from '@port-daddy/system';
import Libsql from 'libsql';
import { expect } from 'vitest';
import { eventually, isRunning, REPOSITORY, requireBinary, test } from './rig/index.ts';

// A home as version 0.1.0 leaves it when the power is cut under a running stack. Its folders stand as @BASE@ and
// @STACK@, and its pids are above any that a system gives. It is never written anew: later releases add their own.
const FIXTURE = path.join(REPOSITORY, 'test/released-home');

function restoreHome(box) {
  const hash = createHash('sha256').update(box.dir).digest('hex').slice(0, 8);
  const stack = path.join(box.home, `stacks/shop-${hash}`);
  const placed = (file) => fs.readFileSync(file, 'utf8').replaceAll('@STACK@', stack).replaceAll('@BASE@', box.base);
  fs.cpSync(path.join(FIXTURE, 'stack'), stack, { recursive: true });
  for (const name of ['shell.json', ...fs.readdirSync(path.join(stack, 'run')).map((file) => `run/${file}`)])
    fs.writeFileSync(path.join(stack, name), placed(path.join(stack, name)));
  const database = new Libsql(path.join(box.home, 'port-daddy.db'));
  database.exec(placed(path.join(FIXTURE, 'database.sql')));
  database.close();
  return stack;
}

test('a home of the first release opens whole', async ({ box, skip }) => {
  requireBinary(skip, 'redis-server');
  const redisCli = requireBinary(skip, 'redis-cli');
  const stack = restoreHome(box);
  box.env.PORTDADDY_RUNTIME = 'native';
  box.config({
    cache: { use: 'redis' },
    migrate: { task: true, cmd: 'echo migrated', needs: ['cache'] },
    seed: { task: true, once: true, cmd: 'echo seeded', needs: ['migrate'] },
    worker: box.puppet({ noPort: true, needs: ['migrate'] }),
  });
  await box.ok('start');
  await box.ok('down');
  expect(fs.readdirSync(path.join(stack, 'run'))).toEqual([]);
  expect((await box.ok('info worker --json')).json.lastExit.reason).toContain('as in a reboot');
  expect((await box.ok('logs worker --timestamps')).stdout).toBe('[worker] 2026-12-20T05:45:12.120Z working\n');
  const get = async (route) => (await fetch(`http://127.0.0.1:${box.httpPort}${route}`)).json();
  expect((await get('/services/blog:web')).service.port).toBe(25098);
  expect((await get('/msg/news')).messages).toMatchObject([{ id: 1, payload: { text: 'hello' } }]);

  for (let round = 0; round < 2; round++) {
    await box.ok('up -d');
    const { URL_cache } = (await box.ok('env --json')).json;
    expect((await box.run(redisCli, ['-u', URL_cache, 'get', 'fruit'])).stdout).toBe('apples\n');
    await box.ok('down');
  }
  expect((await box.ok('logs migrate')).stdout.match(/migrated/g)).toHaveLength(3);
  expect((await box.ok('logs seed')).stdout).toBe('[seed] seeded\n');
});

test('a service that the first release started is adopted, logged in full and never paused', async ({ box, skip }) => {
  requireBinary(skip, 'fallocate');
  const stack = restoreHome(box);
  const token = 'a1840b6b3d53cdcc8cb00f469096';
  const script = path.join(stack, `run/${token}.run`);
  const flood = `awk 'BEGIN { for (i = 1; i <= 200000; i++) printf "%099d\\n", i }'`;
  box.write('work.sh', `trap 'touch noticed' CONT; until test -f go; do sleep 0.05; done; ${flood}; sleep 600`);
  box.write(script, box.read(script).replace('echo working; exec sleep 1000', 'exec sh work.sh'));
  box.write(`${stack}/run/${token}.journal`, '');
  box.config({ worker: { cmd: 'sh work.sh', noPort: true } });
  const leader = await identify(await new Pm2(path.join(box.home, 'pm2')).launch('shop:worker', token, script));
  const database = new Libsql(path.join(box.home, 'port-daddy.db'));
  database.exec("DELETE FROM services WHERE name <> 'worker'; DELETE FROM specs WHERE name <> 'worker'");
  database
    .prepare("UPDATE services SET record = json_set(record, '$.instance.run.leader', json(?))")
    .run([JSON.stringify(leader)]);
  database.close();

  await box.ok('start');
  const { worker } = await box.status();
  expect(worker).toMatchObject({ status: 'healthy', restarts: 0 });
  box.write('go', '');
  await eventually(async () => expect((await box.ok('logs worker -n 1')).stdout).toContain('0200000'));
  const numbers = (await box.ok('logs worker')).stdout.match(/\d{99}/g).map(Number);
  expect(numbers).toEqual(Array.from({ length: 200_000 }, (_, index) => index + 1));
  await eventually(() => expect(fs.statSync(`${stack}/logs/worker/spool`).blocks * 512).toBeLessThan(5e6));
  expect(box.exists('noticed')).toBe(false);
  await box.ok('down');
  expect(isRunning(worker.pid)).toBe(false);
});
