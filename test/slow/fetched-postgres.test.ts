import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { downAndUp, test, withoutInstaller } from '../rig/fetched-servers.ts';
import { expectPostgresInit, queryPostgres, urlOf } from '../rig/presets.ts';

const runtimeOf = async (box) => (await box.ok('info db --json')).json.runtime;
const NEAREST = "SELECT '[1,2]'::vector <-> '[4,6]'";

test('it is as the image is, lends its clients, and takes PostGIS later', async ({ box }) => {
  const db = { use: 'postgres', extensions: ['vector', 'uuid-ossp', 'pgcrypto', 'hstore', 'citext', 'pg_trgm'] };
  const create = { task: true, needs: ['db'], cmd: `psql \${URL_db} -c "CREATE TABLE fruit AS SELECT upper('äpfel')"` };
  box.config({ db, create });
  await box.ok('up -d', { env: { TZ: 'Asia/Tokyo' } });
  expect(await runtimeOf(box)).toMatchObject({ name: 'embedded', source: 'conda-forge' });
  const url = await urlOf(box, 'db');
  expect(await queryPostgres(url, NEAREST)).toEqual([[5]]);
  const facts = `SELECT current_setting('server_version_num')::int / 10000, current_setting('server_encoding'),
    current_setting('TimeZone'), ('2020-07-01 00:00Z'::timestamptz AT TIME ZONE 'Europe/Berlin')::text`;
  expect(await queryPostgres(url, facts)).toEqual([[17, 'UTF8', 'UTC', '2020-07-01 02:00:00']]);
  expect((await box.ok(['exec', '--', 'psql', url, '-Atc', 'TABLE fruit'])).stdout).toBe('ÄPFEL\n');
  fs.writeFileSync(path.join(box.env.PATH, 'psql'), '#!/bin/sh\necho mine', { mode: 0o755 });
  expect((await box.ok('exec -- psql')).stdout).toBe('mine\n');

  box.config({ db: { use: 'postgres', image: 'postgres:18', extensions: ['postgis'] } });
  await box.ok('up -d');
  expect((await box.ok('logs db')).output).toContain('this is PostgreSQL 17, which made its data');
  await queryPostgres(url, 'CREATE TABLE places AS SELECT ST_Point(1, 0, 4326) AS place');
  box.config({ db: { use: 'postgres' } });
  await downAndUp(box);
  const projected = 'SELECT upper, round(ST_X(ST_Transform(place, 3857))) FROM fruit, places';
  expect(await queryPostgres(url, projected)).toEqual([['ÄPFEL', 111_319]]);
  expect(await queryPostgres(url, NEAREST)).toEqual([[5]]);
});

test('a version that stores passwords as MD5 takes its login, and no other', async ({ box }) => {
  box.config({ db: { use: 'postgres', image: 'postgres:13' } });
  await box.ok('up -d');
  const url = new URL(await urlOf(box, 'db'));
  expect(await queryPostgres(url.href, "SELECT current_setting('server_version_num')::int / 10000")).toEqual([[13]]);
  url.password = 'wrong';
  await expect(queryPostgres(url.href, 'SELECT 1')).rejects.toThrow('password authentication failed');
});

test('init files run through the real psql', async ({ box }) => {
  box.env.PATH += ':/usr/bin:/bin';
  await expectPostgresInit(box);
  box.write('odd.sql', '\\if true\nCREATE TABLE odd AS SELECT 1;\n\\endif');
  box.config({ odd: { use: 'postgres', init: 'odd.sql' } });
  await box.ok('up -d');
  expect(await queryPostgres(await urlOf(box, 'odd'), 'TABLE odd')).toEqual([[1]]);
});

test("data of npm's build stays with it, until it needs an extension that only conda-forge has", async ({ box }) => {
  const image = 'postgres:16';
  box.config({ db: { use: 'postgres', image } });
  await box.ok('up -d', { env: withoutInstaller(box) });
  const url = await urlOf(box, 'db');
  await queryPostgres(url, "CREATE TABLE fruit (name text PRIMARY KEY); INSERT INTO fruit VALUES ('apples')");
  await box.ok('down');
  await box.ok('up -d');
  expect((await runtimeOf(box)).source).toBe('npm');

  box.config({ db: { use: 'postgres', image, extensions: ['vector'] } });
  await box.ok('up -d');
  await downAndUp(box);
  expect((await runtimeOf(box)).source).toBe('conda-forge');
  expect(await queryPostgres(url, `${NEAREST}, name, version() FROM fruit`)).toEqual([
    [5, 'apples', expect.stringContaining('PostgreSQL 16.')],
  ]);
});
