import { expect, test } from 'vitest';
import { recogniseCrash } from './recognise.ts';
import { OutputSigns } from './signs.ts';
import { watchersAmong } from './watchers.ts';

/** Each command is the child of the one before. */
const chain = (commands) =>
  watchersAmong(commands.map((command, index) => ({ pid: index + 2, ppid: index + 1, command })));

function judge(commands, output, port, more = {}) {
  const signs = new OutputSigns();
  signs.read(output.split('\n'));
  const crash = recogniseCrash({ signs, watchers: chain(commands), port, isIdle: true, hasRun: false, ...more });
  if (!crash) return 'fine';
  return crash.patienceMs <= 2000 ? 'crashed' : 'doubtful';
}

test.for([
  ['node /a/node_modules/.bin/nodemon app.js', 'nodemon'],
  ['/usr/bin/node /My Work/a/node_modules/.bin/../nodemon/bin/nodemon.js', 'nodemon'],
  ['node /a/node_modules/.bin/../tsx/dist/cli.mjs watch src/a.ts', 'tsx watch'],
  ['node /a/node_modules/.pnpm/tsx@4/node_modules/tsx/dist/cli.mjs watch a.ts', 'tsx watch'],
  ['node ./node_modules/tsx/dist/cli.mjs watch a.ts', 'tsx watch'],
  ['/opt/node/bin/node --import tsx --env-file=.env --watch src/a.ts', 'node --watch'],
  ['node --watch-path=./src ./src/a.js', 'node --watch'],
  ['node /a/node_modules/.bin/nest start --debug --watch', 'nest --watch'],
  ['/a/.venv/bin/python3 /a/.venv/bin/uvicorn main:app --reload', 'uvicorn --reload'],
  ['python3 -m uvicorn main:app --reload --port 1', 'uvicorn --reload'],
  ['/usr/bin/python3 ./manage.py runserver 1', "Django's reloader"],
  ['bun run --hot src/index.ts', 'bun --watch'],
  ['node build.js --watch', undefined],
  ['node /a/node_modules/.bin/tsc --watch', undefined],
  ['node --watch --test', undefined],
  ['sh -c nodemon app.js', undefined],
  ['tail -f /var/log/nodemon', undefined],
])('%s is %s', ([command, name]) => {
  expect(chain([command])[0]?.name).toBe(name);
});

const DIED = 'Error: boom\n    at a.js:1:1\nNode.js v20.19.0';
const [NODEMON, TSX, BUN, APP] = [
  'node /bin/nodemon a.js',
  'node /bin/tsx watch a.ts',
  'bun --watch a.ts',
  'node a.js',
];
const GAVE_UP = '[nodemon] app crashed - waiting for file changes before starting...';
const bun = (source) => `1 | ${source}\n    ^\nerror: boom\n      at /a/a.ts:1:11`;

// biome-ignore format: a table reads best with one case on a line
test.for([
  ['a watcher without its app, after a death', 'crashed', [TSX], DIED, 'closed'],
  ['the same with no port', 'crashed', [TSX], DIED, 'none'],
  ['an app that logs its error and exits', 'crashed', [TSX], 'ERROR bad config', 'none'],
  ['a server that ends without a word', 'crashed', [TSX], 'up', 'closed', { hasRun: true }],
  ['a port that the watcher holds open', 'crashed', ['uvicorn a:b --reload', 'python -c from multiprocessing.resource_tracker'], 'Process SpawnProcess-2:\nTraceback', 'accepts'],
  ['a dead thread of Django', 'crashed', ['python manage.py runserver'], 'Exception in thread django-main-thread:\nTraceback', 'closed'],
  ['the last word of an unknown process', 'crashed', [APP], GAVE_UP, 'none'],
  ['a throw at the top of a module', 'crashed', [BUN], bun("throw new Error('boom');"), 'none'],
  ['an error that Bun was asked to print', 'fine', [BUN], bun("console.error(new Error('boom'));"), 'none'],
  ['the same while nothing listens', 'doubtful', [BUN], bun("console.error(new Error('boom'));"), 'closed'],
  ['a stack trace of a living app', 'fine', [NODEMON, APP], `${DIED}\n${GAVE_UP}`, 'none'],
  ['a stack trace of a slow start', 'fine', [TSX, APP], 'Error: retrying\n    at a.js:1:1', 'closed'],
  ["the death of a server's child", 'fine', [APP], DIED, 'accepts'],
  ['the same before it listens', 'doubtful', [APP], DIED, 'closed'],
  ['a check that passes', 'fine', [NODEMON], GAVE_UP, 'works'],
  ['a crash before the last restart', 'fine', [NODEMON], `${GAVE_UP}\n[nodemon] starting \`node a.js\``, 'none'],
  ['a generator that is done', 'fine', [NODEMON], 'Error: skipped one\n[nodemon] clean exit - waiting', 'none', { hasRun: true }],
  ['a generator beside a server', 'fine', [TSX], 'Error: a bad request', 'accepts'],
  ['a watcher that still compiles', 'fine', ['node /bin/nest start --watch'], '', 'closed', { isIdle: false }],
  ['type errors while the old app serves', 'fine', ['node /bin/nest start --watch', APP], 'Found 1 error. Watching for file changes.', 'accepts'],
])('%s: %s', ([, verdict, ...evidence]) => {
  expect(judge(...evidence)).toBe(verdict);
});

test("a compiler's error stays in view when air goes on to run a binary that is not there", () => {
  const signs = new OutputSigns();
  signs.read(['building...', './main.go:2:14: undefined: x', 'failed to build, error: exit status 1', 'running...']);
  expect(signs.lines[0]).toContain('undefined: x');
  signs.read(['building...', 'running...']);
  expect([signs.lines, signs.verdict]).toEqual([[], undefined]);
});
