import { expect } from 'vitest';
import { eventually, test } from './rig/index.ts';
import { breakAndMend, requirePython, script } from './rig/watchers.ts';

test.for([
  ['a port', {}],
  ['no port', { noPort: true }],
])('node --watch, with %s', ([, fields], { box }) =>
  breakAndMend(box, script('app.cjs', { cmd: 'node --watch app.cjs', ...fields })),
);

const LOGS_A_TRACE = 'import traceback\ntry: 1 / 0\nexcept Exception: traceback.print_exc()\n';
const python = (cmd, file, code) => ({
  file,
  service: { cmd, env: { PYTHONDONTWRITEBYTECODE: 1 } },
  good: LOGS_A_TRACE + code,
  bad: (message) => `raise RuntimeError('${message}')\n`,
});

test('uvicorn --reload', ({ box, skip }) => {
  const cmd = `${requirePython(skip, 'uvicorn')} -m uvicorn main:app --reload --port $PORT`;
  return breakAndMend(box, python(cmd, 'main.py', 'async def app(scope, receive, send): pass\n'));
});

test("Django's reloader", ({ box, skip }) => {
  box.write('settings.py', "SECRET_KEY = 'x'\nDEBUG = True\nROOT_URLCONF = 'urls'\n");
  const cmd = `${requirePython(skip, 'django')} -m django runserver --settings settings $PORT`;
  return breakAndMend(box, python(cmd, 'urls.py', 'urlpatterns = []\n'));
});

test("Flask's reloader", ({ box, skip }) => {
  const cmd = `${requirePython(skip, 'flask')} -m flask run --reload --port $PORT`;
  const app = python(cmd, 'app.py', 'import flask\napp = flask.Flask(__name__)\n');
  return breakAndMend(box, { ...app, needsGoodStart: true });
});

test('a crash shows in the foreground, outlasts the daemon, and still heals by a log line', async ({ box }) => {
  box.write('app.cjs', "require('./missing.cjs'); console.log('ready'); setInterval(() => {}, 1000);");
  box.config({
    app: { cmd: 'node --watch app.cjs', noPort: true, healthLog: '^ready' },
    web: box.server({ needs: ['app'] }),
  });
  const up = box.start('up');
  await up.waitFor('0 of 2 services healthy, 1 failed, 1 blocked');
  expect(up.stderr).toContain("app crashed under node --watch: Error: Cannot find module './missing.cjs'");
  await box.ok('restart --daemon');
  expect((await box.ok('status')).stdout).toContain("Cannot find module './missing.cjs'");
  box.write('app.cjs', "console.log('ready'); setInterval(() => {}, 1000);");
  await up.waitFor(/\[web\] +Health/);
  expect(await box.statuses()).toEqual({ app: 'healthy', web: 'healthy' });
});

test('a second pd up restarts what has crashed, since its watcher may not see the fix', async ({ box }) => {
  box.write('app.cjs', "require('fs').statSync('data'); setInterval(() => {}, 1000);");
  box.config({ app: { cmd: 'node --watch app.cjs', noPort: true } });
  expect((await box.pd('up -d')).code).toBe(1);
  box.write('data', '');
  await box.ok('up -d');
});

test('what only prints the words of a crash, and a generator that is done, are healthy', async ({ box }) => {
  const words = "Error: boom\\n    at a (a.js:1:1)\\n\\nNode.js v20.19.0\\nFailed running 'a.js'";
  const noise = `const say = () => console.error("${words}"); say(); setInterval(say, 700);`;
  box.write('worker.cjs', noise);
  box.write('slow.cjs', `${noise} setTimeout(() => require('net').createServer().listen(process.env.PORT), 4000);`);
  box.write('generate.cjs', "console.error('Error: one file was skipped');");
  box.config({
    worker: { cmd: 'node --watch worker.cjs', noPort: true },
    slow: { cmd: 'node --watch slow.cjs' },
    generate: { cmd: 'node --watch generate.cjs', noPort: true },
  });
  expect((await box.ok('up -d')).output).not.toMatch(/crashed/);
  await eventually(async () => expect((await box.status()).slow.uptimeMs).toBeGreaterThan(8000));
  expect(await box.statuses()).toEqual({ worker: 'healthy', slow: 'healthy', generate: 'healthy' });
});
