import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { fakeDocker } from '../packages/presets/src/testing/fake-docker.ts';
import { isRoot, requireBinary, test } from './rig/index.ts';
import { queryPostgres, urlOf } from './rig/presets.ts';

// Data folders as version 0.1.0 lays them out. A cluster is too large to keep, so it is made as that version makes it.
function dataDir(box, service) {
  const hash = createHash('sha256').update(box.dir).digest('hex').slice(0, 8);
  return path.join(box.home, `stacks/shop-${hash}/data`, service);
}

test('a cluster of the first release opens whole, and is not taken for new data', async ({ box, skip }) => {
  const [initdb, postgres] = ['initdb', 'postgres'].map((name) => requireBinary(skip, name));
  const made = path.join(box.base, 'postgres');
  fs.mkdirSync(made);
  const user = isRoot ? { uid: 65_534, gid: 65_534 } : {};
  if (isRoot) fs.chownSync(made, user.uid, user.gid);
  fs.chmodSync(box.base, 0o755);
  const script = `${initdb} -N -D cluster -U postgres -A reject -E UTF8 --locale C &&
    echo "CREATE TABLE fruit AS SELECT 'apples'::text" | ${postgres} --single -D "$PWD/cluster" postgres`;
  await box.run('sh', ['-c', script], { cwd: made, ...user });
  const major = Number(box.read(path.join(made, 'cluster/PG_VERSION')));
  box.write(path.join(dataDir(box, 'db'), 'postgres.native.json'), { major });
  fs.renameSync(made, path.join(dataDir(box, 'db'), 'postgres'));

  delete box.env.PORTDADDY_RUNTIME;
  box.write('init.sql', 'DROP TABLE fruit;');
  box.config({ db: { use: 'postgres', init: 'init.sql', databases: ['later'] } });
  expect((await box.ok('info db')).stdout).toMatch(/Runtime +native, because its data was made there/);
  await box.ok('up -d');
  const url = await urlOf(box, 'db');
  expect(await queryPostgres(url, 'SELECT * FROM fruit')).toEqual([['apples']]);
  expect(await queryPostgres(url, 'SELECT current_database()', 'later')).toEqual([['later']]);
});

test('its volumes stay with Docker and with the images that made them', async ({ box }) => {
  const docker = fakeDocker(path.join(box.base, 'bin'));
  box.env.PATH = docker.folder;
  delete box.env.PORTDADDY_RUNTIME;
  const images = { minio: 'minio/minio:RELEASE.2025-04-22T22-12-26Z', mongodb: 'mongo:8.0', mysql: 'mysql:8.4' };
  for (const [use, image] of Object.entries(images)) {
    box.write(path.join(dataDir(box, use), `${use}.docker.json`), { image, volume: `pd-shop-${use}-0` });
    box.write(path.join(docker.folder, 'volumes', `pd-shop-${use}-0`), '');
  }
  box.config(Object.fromEntries(Object.keys(images).map((use) => [use, { use, healthLog: 'started' }])));
  await box.ok('up -d');
  for (const [use, image] of Object.entries(images)) {
    const { args } = docker.calls('run').find((call) => call.args.includes(image));
    expect(args[args.indexOf('--volume') + 1]).toMatch(`pd-shop-${use}-0:`);
  }
  expect(docker.volumes()).toHaveLength(3);
});
