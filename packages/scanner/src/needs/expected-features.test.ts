import { expect, test } from 'vitest';
import { express, servicesIn } from '../testing/fixture.ts';

test.each([
  ['CREATE TABLE a (id uuid DEFAULT uuid_generate_v4());', ['uuid-ossp']],
  ['CREATE EXTENSION IF NOT EXISTS "uuid-ossp"; SELECT uuid_generate_v4();', undefined],
  ['CREATE EXTENSION IF NOT EXISTS vector; CREATE TABLE a (at vector(3));', ['vector']],
  ['CREATE EXTENSION vector; CREATE TABLE a (at vector(3));', undefined],
  ['ALTER TABLE a ALTER COLUMN mail TYPE citext;', ['citext']],
  ['CREATE EXTENSION citext; CREATE TABLE a (mail citext);', undefined],
  ["CREATE INDEX ON a USING gin (b gin_trgm_ops); SELECT gen_salt('bf');", ['pg_trgm', 'pgcrypto']],
  ['CREATE TABLE a (words tsvector, geometry text);', undefined],
])('a migration with %s asks for %j', async (sql, extensions) => {
  const { postgres } = await servicesIn({ ...express('api', 'pg'), 'api/migrations/1.sql': sql });
  expect(postgres.extensions).toEqual(extensions);
});

test.each([
  ['session.startTransaction();', true],
  ['', undefined],
])('MongoDB for "%s" has the replica set %s', async (source, replicaSet) => {
  expect((await servicesIn(express('api', 'mongoose', source))).mongodb.replicaSet).toBe(replicaSet);
});

test.each([
  ['title', 'migrate'],
  ['body', 'push'],
])('where the schema has the column %s, Drizzle runs %s', async (column, command) => {
  const services = await servicesIn({
    ...express('api', 'pg drizzle-orm drizzle-kit', 'open(process.env.DATABASE_URL);'),
    'api/drizzle.config.ts': "export default { schema: './schema.ts', url: process.env.DATABASE_URL };",
    'api/schema.ts': `pgTable('notes', { a: text('${column}') });`,
    'api/drizzle/0.sql': 'CREATE TABLE notes (title text);',
  });
  expect(services['api-migrate'].cmd).toBe(`npx --no -- drizzle-kit ${command}`);
});

test.each([
  ['new Pool({ ssl: { rejectUnauthorized: false } });', true],
  ['new Pool({ ssl: isProduction && { rejectUnauthorized: false } });', undefined],
])('PostgreSQL for "%s" has TLS: %s', async (source, tls) => {
  expect((await servicesIn(express('api', 'pg', source))).postgres.tls).toBe(tls);
});

test.each([
  ['^0.22.0', 'push --dialect postgresql --schema ./schema.ts --url "$DATABASE_URL"'],
  ['^0.30.0', 'push --force'],
])('a strict drizzle-kit %s is not asked to confirm', async (range, ending) => {
  const dependencies = { express: '*', pg: '*', 'drizzle-orm': '*', 'drizzle-kit': range };
  const services = await servicesIn({
    ...express('api'),
    'api/package.json': JSON.stringify({ scripts: { dev: 'node server.js' }, dependencies }),
    'api/drizzle.config.ts': `export default { schema: './schema.ts', strict: true, dialect: 'postgresql', dbCredentials: { url: process.env.DATABASE_URL } };`,
  });
  expect(Object.values(services).map(({ cmd }) => cmd)).toContain(`npx --no -- drizzle-kit ${ending}`);
});
