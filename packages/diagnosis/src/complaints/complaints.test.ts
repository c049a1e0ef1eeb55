import { expect, test } from 'vitest';
import { Complaints, speaksForItself } from './complaints.ts';

const TABLE = 'psycopg.errors.UndefinedTable: relation "items" does not exist';
const LOGIN = 'FATAL:  password authentication failed for user "app"';
const IMPORT = '[vite] Internal server error: Failed to resolve import "left" from "main.js". Does the file exist?';
const DJANGO = 'You have 18 unapplied migration(s). Your project may not work properly';

function kindsAfter(...lines) {
  const complaints = new Complaints();
  for (const line of lines) complaints.read(`${line}\n`, 1);
  return complaints.standing.map(({ kind }) => kind);
}

test.for([
  ['table', [TABLE, 'GET /items 500']],
  ['table', ['\x1b[31msqlite3.OperationalError: no such table: items\x1b[0m']],
  ['table', ["Error 1146 (42S02): Table 'shop.items' doesn't exist"]],
  ['table', ['PG::UndefinedTable: ERROR:  relation "items" does not exist']],
  [
    'table',
    [JSON.stringify({ trace: 'x'.repeat(5000), err: 'relation "items" does not exist', more: 'x'.repeat(5000) })],
  ],
  ['column', ['error: column "price" of relation "items" does not exist']],
  [
    'migrations',
    [DJANGO, "Run 'python manage.py migrate' to apply them.", 'Starting development server at http://127.0.0.1:1/'],
  ],
  ['extension', ['psycopg.errors.UndefinedObject: type "vector" does not exist']],
  ['extension', ['FeatureNotSupported: extension "vector" is not available']],
  ['database', ['FATAL:  database "nope" does not exist']],
  ['login', [LOGIN, 'the database is not connected']],
  ['login', ["Access denied for user 'app'@'localhost' (using password: YES)"]],
  ['connection', ['Error: connect ECONNREFUSED 127.0.0.1:5432']],
  ['connection', ['dial tcp 127.0.0.1:6379: connect: connection refused']],
  ['import', [IMPORT]],
])('a complaint of the kind %s: %j', ([kind, lines]) => {
  expect(kindsAfter(...lines)).toEqual([kind]);
});

test.for([
  ['any other error', ['Error: the order does not exist', 'Error: Authentication failed for bob']],
  ["a migration tool's own table", ['relation "goose_db_version" does not exist', 'no such table: _prisma_migrations']],
  [
    "the database's log",
    ['db-1 | 2026-01-01 10:00:00 UTC [71] ERROR:  relation "items" does not exist at character 15'],
  ],
  ['a notice', ['NOTICE: relation "items" does not exist, skipping']],
  [
    'a blind drop',
    ['Error executing DDL "alter table a drop constraint b"', 'Caused by: ERROR: relation "a" does not exist'],
  ],
  ['a table that is then made', [TABLE, 'Creating table items']],
  ['a retry that succeeds', [LOGIN, 'Connected to the database']],
  ['a server that it does without', ['connect ECONNREFUSED 127.0.0.1:6379, falling back to memory']],
  ['a collector of traces', ['Error: connect ECONNREFUSED 127.0.0.1:4318']],
  ['a reload', [IMPORT, '[vite] (client) hmr update /main.js']],
  ['a restart by its watcher', [DJANGO, '/shop/models.py changed, reloading.']],
])('no complaint for %s', ([, lines]) => {
  expect(kindsAfter(...lines)).toEqual([]);
});

test('only a migration that ends after the line mends it, and one that is under way holds it back', () => {
  const complaints = new Complaints();
  complaints.read(`${TABLE}\n`, 100);
  const left = (name, fields) => complaints.unmended([{ name, task: true, ...fields }]).length;
  expect([left('migrate', { ranAt: 99 }), left('lint', { ranAt: 101 }), left('migrate', { isUnderWay: true })]).toEqual(
    [1, 1, 0],
  );
  expect([left('migrate', {}), left('migrate', { ranAt: 101 }), left('migrate', {})]).toEqual([1, 0, 0]);
});

test('what a test runner or a follower of logs prints is not its own', () => {
  expect(['npx vitest', 'npm test', 'tail -f db.log', 'go run ./cmd/latest'].map(speaksForItself)).toEqual([
    false,
    false,
    false,
    true,
  ]);
});
