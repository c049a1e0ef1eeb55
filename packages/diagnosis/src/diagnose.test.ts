import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bashismIn } from './bash-syntax.ts';
import { diagnose, OUTPUT_ROWS } from './diagnose.ts';
import { withLocalPrograms } from './local-programs.ts';
import { errorLine, telling } from './output.ts';
import { ENDING_ROWS } from './rows/endings.ts';

/** A checkout with these files. Those that start with `#!` are executable, unless their name says otherwise. */
function checkout(files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pd-diagnosis-')));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries({ '.git/HEAD': '', ...files })) {
    const text = typeof content === 'string' ? content : JSON.stringify(content);
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    const mode = text.startsWith('#!') && !name.includes('plain') ? 0o755 : 0o644;
    fs.writeFileSync(path.join(root, name), text, { mode });
  }
  return root;
}

const exit = (code, more = {}) => ({ type: 'exit', code, wasHealthy: false, ...more });
const timeout = (lastCheck, more = {}) => ({ type: 'timeout', lastCheck, ...more });
const peer = (name, fields = {}) => ({ name, task: false, needs: [], isUp: true, ...fields });
const db = peer('db', { use: 'postgres', port: 4100, usualPort: 5432 });
const redis = peer('redis', { use: 'redis', port: 4200, usualPort: 6379 });
const migrate = peer('migrate', { task: true, cmd: 'pnpm db:push' });
const NODE_20 = 'Node.js v20.19.0';
const DEPENDS = { 'package.json': { dependencies: { express: '5' } } };

async function advise({ files, output = '', ...fields }) {
  const root = checkout(files);
  const advice = await diagnose({
    ...{ name: 'api', cmd: 'node main.js', cwd: root, root, port: 4000, needs: [], peers: [], trouble: exit(1) },
    ...fields,
    env: { PATH: path.join(root, 'bin'), ...fields.env },
    output: output.replaceAll('ROOT', root).split('\n').filter(Boolean),
  });
  return advice && { id: advice.id, text: `${advice.cause ?? ''} ${advice.fix}`.trim() };
}

// biome-ignore format: a table reads best with one case on a line
const CASES = [
  ['no pg_config', 'conda:libpq', { output: '      Error: pg_config executable not found.\nerror: subprocess-exited-with-error' }],
  ['no MySQL client library', 'libmysqlclient-dev', { output: '      /bin/sh: 1: pkg-config: not found\n      Specify MYSQLCLIENT_CFLAGS and MYSQLCLIENT_LDFLAGS env vars manually' }],
  ['no MySQL client library', 'client library', { output: '      OSError: mysql_config not found' }],
  ['no database library', 'libpq-dev', { output: '  = note: /usr/bin/ld: cannot find -lpq: No such file or directory' }],
  ['no OpenSSL', 'libssl-dev', { output: '  Could not find directory of OpenSSL installation, and this `-sys` crate cannot' }],
  ['no compiler', 'conda:c-compiler', { output: "      error: [Errno 2] No such file or directory: 'gcc'" }],
  ['no compiler', 'C compiler', { output: 'error: linker `cc` not found' }],
  ['no compiler', 'C compiler', { output: 'cgo: C compiler "gcc" not found: exec: "gcc": executable file not found in $PATH' }],
  ['wrong Python', '"python": "3.13"', { output: "ERROR: Package 'p' requires a different Python: 3.11.7 not in '>=3.13'" }],
  ['wrong Python', '"python": "3.9"', { output: "ERROR: Package 'p' requires a different Python: 3.11.7 not in '<3.10'" }],
  ['wrong Python', '"python": "3.13"', { output: "error: The requested interpreter resolved to Python 3.11.7, which is incompatible with the project's Python requirement: `>=3.13` (from `project.requires-python`)" }],
  ['wrong Python', '"python": "3.30"', { output: 'error: No interpreter found for Python >=3.30 in managed installations or search path' }],
  ['wrong Python for Poetry', '"python": "3.13"', { output: 'The currently activated Python version 3.11.7 is not supported by the project (>=3.13).' }],
  ['wrong Python for a package', '"python": "3.12"', { output: 'ERROR: Ignored the following versions that require a different python version: 6.0 Requires-Python >=3.12; 6.0.1 Requires-Python >=3.12\nERROR: No matching distribution found for django==6.0' }],
  ['wrong Go', '"go": ">=1.40.0"', { output: 'go: go.mod requires go >= 1.40.0 (running go 1.26.8; GOTOOLCHAIN=local)' }],
  ['wrong Go', '"go": ">=1.40.0"', { output: 'go: download go1.40.0 for linux/amd64: toolchain not available' }],
  ['wrong Rust', '"rust": ">=1.99"', { output: '  r@0.1.0 requires rustc 1.99' }],
  ['wrong Java', '"java": "25"', { output: '[ERROR] Failed to execute goal on project j: Fatal error compiling: error: release version 25 not supported -> [Help 1]' }],
  ['newer class file', '"java": "25"', { output: '\tjava.lang.UnsupportedClassVersionError: A has been compiled by a more recent version of the Java Runtime (class file version 69.0), this version' }],
  ['no Java', 'JAVA_HOME', { output: 'The JAVA_HOME environment variable is not defined correctly,' }],
  ['sqlx without a database', '"${URL_db}" in its "env" and add "migrate"', { peers: [db, migrate], output: 'error: set `DATABASE_URL` to use query macros online, or run `cargo sqlx prepare` to update the query cache' }],
  ['sqlx without a database', 'Give it a database', { output: 'error: error communicating with database: Connection refused (os error 111)' }],
  ['sqlx without its cache', '"SQLX_OFFLINE": "false"', { output: 'error: `SQLX_OFFLINE=true` but there is no cached data for this query' }],
  ['changed migration', 'pd reset db', { peers: [db], needs: ['db'], output: '[ERROR] Migration checksum mismatch for migration version 1' }],
  ['unknown migration', 'delete the database', { peers: [db], output: "FAILED: Can't locate revision identified by 'aaa'" }],
  ['tables without a history', 'baselineOnMigrate', { output: 'FlywayException: Found non-empty schema(s) "public" but no schema history table. Use baseline()' }],
  ['table made twice', 'The table a was there', { task: true, cmd: 'alembic upgrade head', output: 'sqlalchemy.exc.OperationalError: (sqlite3.OperationalError) table a already exists' }],
  ['failed migration', 'V2__b.sql failed: ERROR: syntax error', { output: 'FlywayMigrateException: Migration V2__b.sql failed\n[ERROR] Message    : ERROR: syntax error at or near "tabel"' }],
  ['several heads', 'alembic merge heads', { output: "FAILED: Multiple head revisions are present for given argument 'head'" }],
  ['placeholder URL', 'env.py', { output: "sqlalchemy.exc.NoSuchModuleError: Can't load plugin: sqlalchemy.dialects:driver" }],
  ['missing setting', 'SECRET_KEY is not set. Its settings also lack POSTGRES_SERVER', { output: 'pydantic_core._pydantic_core.ValidationError: 2 validation errors for Settings\nsecret_key\n  Field required [type=missing, input_value={}, input_type=dict]\nPOSTGRES_SERVER\n  Field required [type=missing]' }],
  ['missing extension', 'Add "vector" to the "extensions" of db', { peers: [db], output: 'psycopg.errors.FeatureNotSupported: extension "vector" is not available' }],
  ['missing extension', 'CREATE EXTENSION "uuid-ossp"', { output: 'psycopg.errors.UndefinedFunction: function uuid_generate_v4() does not exist' }],
  ['missing database', '${URL_db}', { peers: [redis, db], output: 'OperationalError: connection to server at "127.0.0.1", port 4100 failed: FATAL:  database "nope" does not exist' }],
  ['refused login', 'login of "app". Have it connect to ${URL_db}', { peers: [redis, db], output: 'failed: FATAL:  password authentication failed for user "app"' }],
  ['missing column', 'pd up migrate', { peers: [migrate], output: 'psycopg.errors.UndefinedColumn: column "nope" does not exist' }],
  ['unresolved import', 'Add the package', { output: '[vite] Internal server error: Failed to resolve import "left" from "main.js". Does the file exist?' }],
  ['build cut short', 'Remove its "healthTimeout"', { trouble: { type: 'build', tool: 'go', wasCutShort: true } }],
  ['stalled build', 'go may be waiting', { trouble: { type: 'build', tool: 'go' } }],
  ['oversized variable', 'CERT holds 200 KB', { output: 'x.run: 40: exec: /bin/sh: Argument list too long', env: { CERT: 'x'.repeat(204_800) } }],
  ['CRLF script', 'run.sh has Windows line ends', { cmd: './run.sh', files: { 'run.sh': '#!/bin/sh\r\nnode a\r\n' }, output: '/bin/sh: 1: exec: ./run.sh: not found' }],
  ['CRLF script', 'dev.sh has Windows', { cmd: 'npm run dev', files: { 'package.json': { scripts: { dev: 'bash dev.sh' } }, 'dev.sh': 'set -e\r\n' }, output: 'dev.sh: line 1: set: -: invalid option' }],
  ['CRLF script', 'run.py has Windows', { cmd: './run.py', files: { 'run.py': '#!/usr/bin/env python3\r\n' }, output: "/usr/bin/env: 'python3\\r': No such file or directory" }],
  ['silent CRLF script', 'run.sh has Windows', { cmd: 'sh run.sh', files: { 'run.sh': 'a\r\n' }, trouble: exit(127) }],
  ['bash syntax', 'Write "." for "source"', { cmd: 'source .venv/bin/activate; uvicorn a', output: '/bin/sh: 1: source: not found\n/bin/sh: 1: uvicorn: not found' }],
  ['bash syntax', 'echo TEXT |', { cmd: 'cat <<< a', output: '/bin/sh: 1: Syntax error: redirection unexpected' }],
  ['bash syntax', 'go.sh uses bash syntax', { cmd: 'sh go.sh', files: { 'go.sh': 'set -o pipefail\n' }, output: 'go.sh: 1: set: Illegal option -o pipefail' }],
  ['Node refused', 'too old: its output asks for >=22.12', { output: `You are using Node.js 20.19.0. Vite requires Node.js version 22.12+.\n${NODE_20}` }],
  ['Node refused', 'too new', { output: `error a@1: The engine "node" is incompatible with this module. Expected version "^18". Got "20"\n${NODE_20}` }],
  ['Node too old', '"node": "22"', { output: `Error [ERR_UNKNOWN_BUILTIN_MODULE]: No such built-in module: node:sqlite\n${NODE_20}` }],
  ['Node too old', '.nvmrc asks for 24', { files: { '.nvmrc': 'v24\n' }, output: `TypeError: Promise.withResolvers is not a function\n${NODE_20}` }],
  ['Node too old', 'Node 18.0.0 is too old', { files: { 'bin/node': '#!/bin/sh\necho v18.0.0' }, output: 'node: bad option: --env-file=.env' }],
  ['Node too new', '--openssl-legacy-provider', { output: "code: 'ERR_OSSL_EVP_UNSUPPORTED'" }],
  ['addon of another Node', 'npm rebuild', { output: 'was compiled against a different Node.js version using' }],
  ['pinned Node', 'too new: package.json asks for <19', { files: { 'package.json': { engines: { node: '<19' } } }, output: `TypeError: util.isRegExp is not a function\n${NODE_20}` }],
  ['compose host name', 'app.py:2 names the host "redis", which exists only inside the network of compose.yaml', { peers: [redis], files: { 'app.py': "from redis import Redis\nr = Redis(host='redis', port=6379)", 'compose.yaml': 'services:\n  redis:\n' }, output: 'redis.exceptions.ConnectionError: Error -2 connecting to redis:6379. Name or service not known.' }],
  ['compose host name', 'Set "DATABASE_URL": "${URL_db}"', { peers: [db], env: { DATABASE_URL: 'postgres://u:p@db:5432/a' }, output: 'Error: getaddrinfo EAI_AGAIN db' }],
  ['compose host name', 'src/q.py:1 names the host "db"', { peers: [db], files: { 'src/q.py': 'create_connection(("db", 5432))' }, output: 'socket.gaierror: [Errno -2] Name or service not known' }],
  ['refused connection', 'but db is on 4100. Set "DB_PORT": "${PORT_db}"', { peers: [db], env: { DB_PORT: '5432' }, output: 'Error: connect ECONNREFUSED ::1:5432' }],
  ['refused connection', 'Have db.py:1 read $PORT_db, or set "port": 5432 on db', { peers: [db], files: { 'db.py': 'port=5432' }, output: 'OperationalError: connection to server at "localhost" (127.0.0.1), port 5432 failed: Connection refused' }],
  ['refused connection', 'redis is on 4200', { peers: [redis], output: 'ConnectionError: Error 111 connecting to localhost:6379. Connection refused.' }],
  ['refused connection', '.env:1 overwrite the DB_PORT', { peers: [db], env: { DB_PORT: '4100' }, files: { '.env': 'DB_PORT=5432' }, output: "P1001: Can't reach database server at `localhost:5432`" }],
  ['refused connection', 'Add "db" to its "needs"', { peers: [db], output: 'dial tcp 127.0.0.1:4100: connect: connection refused' }],
  ['refused connection', 'the stack has no redis', { output: 'Error: connect ECONNREFUSED 127.0.0.1:6379' }],
  ['taken port', 'Have it listen on $PORT (4000)', { output: 'OSError: [Errno 98] Address already in use' }],
  ['taken port', 'Set "APP_PORT": "${PORT}"', { env: { APP_PORT: '3000' }, output: "Error: listen EADDRINUSE: address already in use :::3000\n  code: 'EADDRINUSE'," }],
  ['missing table', 'Run it again: pd up migrate', { needs: ['migrate'], peers: [migrate], output: 'error: relation "users" does not exist' }],
  ['missing table', 'Add it to the "needs" of api', { peers: [migrate], output: 'SqliteError: no such table: users' }],
  ['missing table', 'held back', { peers: [{ ...migrate, note: 'elsewhere' }], output: "Table 'a.users' doesn't exist" }],
  ['missing table', 'pd exec --service api -- python3 manage.py migrate', { files: { 'manage.py': '' }, output: 'OperationalError: no such table: a_b' }],
  ['missing env file', '{ "path": ".env", "from": ".env.example" }', { files: { '.env.example': '' }, output: 'node: .env: not found' }],
  ['missing env file', 'touch .env.local', { output: "Error: ENOENT: no such file or directory, open 'ROOT/.env.local'" }],
  ['missing variable', '.env has it, but is not loaded', { files: { '.env': 'SECRET_KEY=a' }, output: "KeyError: 'SECRET_KEY'" }],
  ['missing variable', 'JWT_SECRET is empty. Give it a value in .env:2', { env: { JWT_SECRET: '' }, files: { '.env': '\nJWT_SECRET=' }, output: 'Error: JWT_SECRET is required' }],
  ['missing variable', 'cp .env.example .env', { files: { '.env.example': 'API_KEY=' }, output: 'Error: Missing required environment variable: API_KEY' }],
  ['missing variable', 'TOKEN is not set', { output: '/bin/sh: 1: TOKEN: parameter not set' }],
  ['local program', '"npx vite"', { files: { 'node_modules/.bin/vite': '#!/bin/sh' }, output: './go.sh: line 2: vite: command not found' }],
  ['local program', '.venv/bin/uvicorn', { files: { '.venv/bin/uvicorn': '#!/bin/sh' }, output: 'sh: 1: uvicorn: not found' }],
  ['missing interpreter', 'A venv cannot be moved', { files: { '.venv/bin/flask': '#!/gone/python' }, output: '/bin/sh: 1: exec: .venv/bin/flask: not found' }],
  ['missing tool', '"tools": { "pnpm": "*" }', { files: DEPENDS, output: '/bin/sh: 1: exec: pnpm: not found', trouble: exit(127) }],
  ['unused venv', '. .venv/bin/activate', { cmd: 'python3 a.py', files: { '.venv/bin/python': '#!/bin/sh', '.venv/lib/python3.11/site-packages/flask/a': '' }, output: "ModuleNotFoundError: No module named 'flask'" }],
  ['unbuilt code', 'cd lib && npm run build', { files: { 'lib/package.json': { scripts: { build: 'tsc' } } }, output: "Error: Cannot find module 'ROOT/lib/dist/index.js'" }],
  ['missing dependencies', 'Run: npm install', { files: { ...DEPENDS, 'bin/npm': '#!/bin/sh' }, output: "Error: Cannot find module 'express'" }],
  ['missing dependencies', 'pnpm is not on PATH', { files: { ...DEPENDS, 'pnpm-lock.yaml': '' }, output: 'sh: 1: vite: not found' }],
  ['missing dependencies', 'pd up install', { files: DEPENDS, peers: [peer('install', { task: true, cmd: 'npm ci' })], output: "Cannot find package 'express'" }],
  ['port from another variable', 'from APP_PORT (.env:1)', { files: { '.env': 'APP_PORT=3000' }, trouble: { type: 'wrong port', actual: 3000 } }],
  ['port from another variable', 'overwrite what pd sets', { env: { PORT: '4000' }, files: { '.env': 'PORT=3000' }, trouble: { type: 'wrong port', actual: 3000 } }],
  ['ignored port', 'Add `-- --port ${PORT}`', { cmd: 'npm run dev', trouble: { type: 'wrong port', actual: 5173 } }],
  ['ignored port', 'Add `--port ${PORT}`', { cmd: 'npm run dev -- --host', trouble: { type: 'wrong port', actual: 5173 } }],
  ['ignored port', 'Add `${PORT}`', { cmd: 'python manage.py runserver', trouble: { type: 'wrong port', actual: 8000 } }],
  ['command not found', 'correct "cmd"', { output: 'sh: 1: nope: not found', trouble: exit(127) }],
  ['not executable', 'chmod +x plain.sh', { cmd: './plain.sh', files: { 'plain.sh': '#!/bin/sh' }, trouble: exit(126) }],
  ['killed', 'memory', { trouble: exit(137) }],
  ['finished', '"task": true', { trouble: exit(0) }],
  ['wrong path', '"healthPath"', { trouble: timeout('GET /up answered 404') }],
  ['error in the output', 'TypeError: a is null', { output: 'TypeError: a is null', trouble: timeout('nothing listens on port 4000') }],
  ['bad answer', 'that route fails', { trouble: timeout('GET / answered 500') }],
  ['prompt', 'as a flag', { output: 'Ok to proceed? (y/n)', trouble: timeout('nothing listens on port 4000') }],
  ['buffered output', '$stdout.sync', { cmd: 'ruby a.rb', trouble: timeout('', { awaitsLine: true }) }],
  ['buffered output', '--line-buffered', { cmd: 'node a.js | grep -v x', trouble: timeout('', { awaitsLine: true }) }],
  ['buffered output', 'stdbuf', { cmd: './server', trouble: timeout('', { awaitsLine: true }) }],
  ['line never came', 'Compare "healthLog"', { trouble: timeout('', { awaitsLine: true }) }],
  ['hangs up', 'forwarder', { trouble: timeout('port 4000 accepts a connection, but hangs up at once') }],
  ['no port', '"noPort"', { trouble: timeout('nothing listens on port 4000') }],
  ['slow', 'raise "healthTimeout"', { output: 'Found 0 errors', trouble: timeout('GET / answered 503') }],
];

test.for(CASES)('%s: %s', async ([id, text, scene]) => {
  expect(await advise(scene)).toEqual({ id, text: expect.stringContaining(text) });
});

test('every row has a case', () => {
  expect(new Set(CASES.map(([id]) => id))).toEqual(new Set([...OUTPUT_ROWS, ...ENDING_ROWS].map(({ id }) => id)));
});

test.for([
  ['a variable that is set', { env: { API_KEY: 'x' }, output: 'Error: API_KEY is required' }],
  [
    'a release that no Python has',
    {
      output:
        'ERROR: Ignored the following versions that require a different python version: 6.0 Requires-Python >=3.12\nERROR: No matching distribution found for django==99',
    },
  ],
  ['a name in code', { output: 'ReferenceError: LIMIT is not defined' }],
  ['a host on the internet', { output: 'Error: getaddrinfo ENOTFOUND api.example.invalid' }],
  ['an env file that is there', { files: { '.env': '' }, output: 'warning: cannot open .env' }],
  ['a Node that is new enough', { output: 'TypeError: a.union is not a function\nNode.js v24.1.0' }],
  ['a pinned Node beside an error of its own', { files: { '.nvmrc': '24' }, output: `Error: no stock\n${NODE_20}` }],
])('nothing is advised for %s', async ([, scene]) => {
  expect(await advise(scene)).toBeUndefined();
});

test('of two errors, the later one is the likelier cause', async () => {
  const [refused, table] = ['Error: connect ECONNREFUSED 127.0.0.1:6379', 'Error: no such table: a'];
  expect((await advise({ output: `${refused}\n${table}` })).id).toBe('missing table');
  expect((await advise({ output: `${table}\n${refused}` })).id).toBe('refused connection');
});

test.for(['Error: boom', 'FATAL no disk', 'Traceback (most recent call last):', 'panic: nil map', '{"level":50}'])(
  'a longer time-out is never advised after "%s"',
  async (output) => {
    for (const check of ['nothing listens on port 1', 'GET / answered 503', 'port 1 hangs up', ''])
      expect((await advise({ output, trouble: timeout(check, { awaitsLine: true }) })).text).not.toContain(
        'healthTimeout',
      );
  },
);

test('lines of 1 MB are cut before any pattern meets them', async () => {
  const lines = ['a', ' ', 'A_', 'localhost:1 ', '/.env', 'sh: ', '    at '].map((unit) =>
    unit.repeat(1_000_000 / unit.length),
  );
  expect((await advise({ output: [...lines, 'no such table: a'].join('\n') })).id).toBe('missing table');
  expect(errorLine([...lines, `Error: ${lines[0]}`])).toHaveLength(200);
  expect(Math.max(...telling(lines).map(({ length }) => length))).toBe(500);
});

test('the error stays in view above a long tail', () => {
  const shown = telling(['Error: boom', ...Array.from({ length: 40 }, (_, index) => `  field${index}: 1,`)]);
  expect([shown.length, shown[0], shown.at(-1)]).toEqual([12, 'Error: boom', '  field39: 1,']);
});

test.for([
  ['a &> log', '&>'],
  ['a &>> log', '&>'],
  ['a |& b', '|&'],
  ['cd a && source b', 'source'],
  ['if [[ -f a ]]; then b; fi', '[['],
  ['[ "$a" == b ]', '=='],
  ['diff <(a) b', '<(...)'],
  ['for i in {1..3}; do a; done', '{1..9}'],
  ["bash -c 'a &> log'", undefined],
  ['a > log 2>&1 && b >&2', undefined],
  ['echo "a &> b" --source x # &>', undefined],
  ['a ${PORT} ${B:-1}', undefined],
])('the bash syntax in %s is %s', ([command, syntax]) => {
  expect(bashismIn(command)?.syntax).toBe(syntax);
});

test("only a program that is not on PATH brings the project's folder there, at the end", () => {
  const root = checkout({
    'bin/tsc': '#!',
    'node_modules/.bin/tsc': '#!',
    'node_modules/.bin/vite': '#!',
    'web/.venv/bin/flask': '#!',
  });
  const find = (command) => withLocalPrograms([command], { PATH: `${root}/bin` }, { root, cwd: `${root}/web` });
  expect(find('tsc && nope vite')).toBeUndefined();
  expect(find('A=1 vite & exec flask run')).toBe(`${root}/bin:${root}/node_modules/.bin:${root}/web/.venv/bin`);
});
