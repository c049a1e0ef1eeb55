import fs from 'node:fs';
import path from 'node:path';
import Libsql from 'libsql';
import { expect } from 'vitest';
import { eventually, isRoot, isRunning, REPOSITORY, test } from './rig/index.ts';

const NOBODY = 65534;
const databaseOf = (box) => path.join(box.home, 'port-daddy.db');

test('a database of a newer version is refused untouched', async ({ box }) => {
  fs.mkdirSync(box.home);
  const database = new Libsql(databaseOf(box));
  database.exec('CREATE TABLE future (x); PRAGMA user_version = 999');
  database.close();
  const before = fs.readFileSync(databaseOf(box));
  expect(await box.pd('start')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/newer Port Daddy \(format 999.*Upgrade/),
  });
  expect(fs.readFileSync(databaseOf(box))).toEqual(before);
});

test.for([
  ['is no database at all', 0],
  ['has a ruined page', 4096],
])('a database that %s is set aside, and the services that it knew are stopped', async ([, offset], { box }) => {
  box.config({ api: box.server() });
  await box.ok('up -d');
  const daemon = box.daemonPid();
  process.kill(daemon, 'SIGKILL');
  await eventually(() => expect(isRunning(daemon)).toBe(false));
  fs.rmSync(`${databaseOf(box)}-wal`);
  const ruined = fs.readFileSync(databaseOf(box)).fill('ruin', offset, offset + 8192);
  fs.writeFileSync(databaseOf(box), ruined);

  const { stderr } = await box.ok('up -d');
  expect(fs.readFileSync(stderr.match(/The database was corrupt.*kept as (.*)/)[1])).toEqual(ruined);
  expect(box.puppets.history).toEqual(['start api', 'SIGTERM api', 'start api']);
});

test('a read-only home gives a clear error', async ({ box }) => {
  fs.mkdirSync(box.home, { mode: 0o555 });
  // Root writes anywhere, so another user runs a copy that it can reach.
  fs.chmodSync(box.base, 0o755);
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(REPOSITORY, name), path.join(box.base, name), { recursive: true });
  box.entry = path.join(box.base, 'dist/pd.js');
  const start = await box.pd('start', isRoot ? { uid: NOBODY, gid: NOBODY } : {});
  expect(start).toMatchObject({
    code: 1,
    stderr: `Error: Cannot write to ${box.home}: it is read-only for this user. Make it writable, or set PORTDADDY_HOME to another folder.\n`,
  });
});

test('a home that is a file gives a clear error', async ({ box }) => {
  fs.writeFileSync(box.home, '');
  expect(await box.pd('start')).toMatchObject({ code: 2, stderr: expect.stringContaining('is not a folder') });
});

test('a full disk gives a clear error, and services can still be stopped', async ({ box, skip }) => {
  fs.mkdirSync(box.home);
  const mounted = await box.spawn('mount', ['-t', 'tmpfs', '-o', 'size=2m', 'tmpfs', box.home]).done;
  if (mounted.code !== 0) skip('a small file system cannot be mounted here');
  const filler = path.join(box.home, 'filler');
  const fill = () => expect(() => fs.writeFileSync(filler, Buffer.alloc(3 * 1024 * 1024))).toThrow('ENOSPC');
  const isFull = { code: 1, output: expect.stringContaining(`The disk that holds ${box.home} is full`) };
  try {
    box.config({ api: box.server(), late: box.server() });
    fill();
    expect(await box.pd('up -d')).toMatchObject(isFull);
    fs.rmSync(filler);
    await box.ok('up -d api');
    fill();
    expect(await box.pd('up -d')).toMatchObject(isFull);
    const open = await fetch(`http://127.0.0.1:${box.httpPort}/claim`, { method: 'POST', body: '{"id": "more"}' });
    expect([open.status, await open.json()]).toEqual([
      507,
      { error: 'The daemon failed. Run: pd doctor', code: 'DISK_FULL' },
    ]);
    await box.ok('down');
    expect(box.serviceProcesses()).toEqual([]);
    fs.rmSync(filler);
    await box.ok('up -d');
  } finally {
    fs.rmSync(filler, { force: true });
    await box.pd('stop');
    await box.run('umount', ['--lazy', box.home]);
  }
});

test('a home whose path is too long for a socket works', async ({ box }) => {
  box.home = box.env.PORTDADDY_HOME = path.join(box.base, 'long'.repeat(40));
  box.config({ api: box.server() });
  await box.ok('up -d');
  expect(await box.statuses()).toEqual({ api: 'healthy' });
});
