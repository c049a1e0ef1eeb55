import { expect, test } from 'vitest';
import { express, servicesIn } from '../testing/fixture.ts';

const TABLE = 'CREATE TABLE notes (id int);\n';
const withFiles = (files, driver = 'pg', source = '') =>
  servicesIn({ ...express('api', driver, `open(process.env.DATABASE_URL); ${source}`), ...files });

test.each([
  [{ 'init.sql': TABLE }, ['init.sql']],
  [
    { 'api/db/schema.sql': TABLE, 'api/db/copy.sql': TABLE, 'api/db/seed.sql': 'INSERT INTO notes VALUES (1);' },
    ['api/db/schema.sql', 'api/db/seed.sql'],
  ],
  [
    { 'sql/10_more.sql': 'ALTER TABLE notes ADD a int;', 'sql/2_notes.sql': TABLE, 'sql/2_notes.down.sql': '' },
    ['sql/2_notes.sql', 'sql/10_more.sql'],
  ],
  [{ 'a.sql': TABLE, 'b.sql': TABLE, 'README.md': 'Import b.sql' }, ['b.sql']],
  [{ 'mysql.sql': 'CREATE TABLE notes (id int AUTO_INCREMENT);' }, undefined],
  [{ 'api/src/internal/db/migrate/001_init.sql': TABLE }, ['api/src/internal/db/migrate/001_init.sql']],
  [{ 'queries.sql': 'SELECT 1;' }, undefined],
])('of %j, the preset loads %j', async (files, init) => {
  expect((await withFiles(files)).postgres.init).toEqual(init);
});

test.each(['sequelize.sync();', "read('schema.sql');"])('nothing is loaded for a program with %s', async (source) => {
  expect((await withFiles({ 'schema.sql': TABLE }, 'pg', source)).postgres.init).toBeUndefined();
});

test('a file that makes its own database is loaded by the client, into a database of that name', async () => {
  const services = await withFiles({ 'my db.sql': `CREATE DATABASE diary;\n${TABLE}` });
  expect(services['api-schema']).toMatchObject({
    cmd: "psql -X -h 127.0.0.1 -f 'my db.sql'",
    once: true,
    env: { PGDATABASE: 'diary', PGPASSWORD: 'postgres', PGPORT: '${PORT_postgres}', PGUSER: 'postgres' },
  });
  expect([services.postgres.env, services.api.needs]).toEqual([{ POSTGRES_DB: 'diary' }, ['api-schema', 'postgres']]);
});
