import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'dotenv';
import { expand } from 'dotenv-expand';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { StackEnvironment } from './environment.ts';
import { referencedServices } from './mentions.ts';
import { dir, load, loadThis, problemsOf, withService, write } from './testing/folder.ts';

const ports = new Map([
  ['api', { main: 4000, extra: {} }],
  ['my-db', { main: 4001, extra: {} }],
]);
const variablesOf = (config, name = 'api', caller = {}) => ({
  ...new StackEnvironment(config, ports, caller).of(config.services.get(name)).added(),
});
const warningsOf = ({ warnings }) => warnings.map(({ line, message }) => `${line}: ${message}`);
const expanding = withService({ envFile: { path: '.env' } });

describe('references', () => {
  test('they expand as with dotenv-expand', async () => {
    const piece = fc.constantFrom(
      ...['$A', '${A}', '${B}', '$NONE', '${SHELL_VAR}', '${LATER}', '${NONE:-x y}', '${NONE-${A}}', '${A:-no}'],
      ...['${A:+yes}', '${NONE+no}', '${NONE:-${NONE:-deep}}', '\\$KEPT', '\\${KEPT}', '$1', '$ ', 'text'],
    );
    const values = fc.tuple(fc.array(piece, { minLength: 1, maxLength: 4 }), fc.constantFrom('', '"', "'"));
    const lines = fc
      .sample(values, { seed: 1, numRuns: 300 })
      .map(([pieces, quote], n) => `V${n}=${quote}:${pieces.join('/')}:${quote}`);
    const text = ['A=one', 'B=${A}-two', ...lines, 'LATER=last'].join('\n');
    write('.env', text);
    const caller = { SHELL_VAR: 'outer' };
    const { parsed } = expand({ parsed: parse(text), processEnv: { ...caller, ...parse(text) } });
    expect(variablesOf(await loadThis(expanding), 'api', caller)).toMatchObject(parsed);
  });

  test('they see ports, URLs, wired values, later files, and the value that they replace', async () => {
    write(
      '.env',
      'PATH=./bin:$PATH\nBASE=http://$HOST:${APP_PORT}\nHOST=a\nDB=${URL_my-db} $PORT_my_db $PORT\nX=$Y\nY=$X',
    );
    write('.env.local', 'HOST=b\nPATH=./mine:$PATH');
    const config = await loadThis({
      services: {
        'my-db': { cmd: 'run' },
        api: {
          cmd: 'run',
          envFile: [{ path: '.env' }, { path: '.env.local' }],
          env: { APP_PORT: '${PORT}', COPY: '${BASE}' },
        },
      },
    });
    expect(variablesOf(config, 'api', { PATH: '/bin' })).toMatchObject({
      PATH: './mine:./bin:/bin',
      BASE: 'http://b:4000',
      COPY: 'http://b:4000',
      DB: 'http://localhost:4001 4001 4000',
      X: '',
    });
    expect(referencedServices(config.services.get('api'), config)).toContain('my-db');
  });

  test('a service that shares a file gets what another one wires in its place', async () => {
    write('.env', '# APP_PORT=  # set by pd\n# PORT=  # set by pd\nBASE=:${PORT}\n# OTHER=1');
    const config = await loadThis({
      envFile: { path: '.env' },
      services: { api: { cmd: 'run', env: { APP_PORT: '${PORT}', OTHER: '2' } }, worker: { cmd: 'run', noPort: true } },
    });
    const { APP_PORT, BASE, PORT, OTHER } = variablesOf(config, 'worker');
    expect([APP_PORT, BASE, PORT, OTHER]).toEqual(['4000', ':4000', undefined, undefined]);
  });

  test('no command runs, and an unset name is reported without a part of a password', async () => {
    write('.env', 'A=$(touch ran) and `touch ran`\nPASSWORD=pa$sword\nB=${GONE}');
    const config = await loadThis(expanding);
    expect(variablesOf(config).A).toBe('$(touch ran) and `touch ran`');
    expect(warningsOf(config)).toEqual([
      '2: A $NAME in the value of PASSWORD is not set, so it becomes empty.',
      '3: ${GONE} in the value of B is not set, so it becomes empty.',
    ]);
  });

  test('references that multiply are refused', async () => {
    write('.env', ['V0=xx', ...Array.from({ length: 40 }, (_, n) => `V${n + 1}=$V${n}$V${n}`)].join('\n'));
    const config = await loadThis(expanding);
    expect(() => variablesOf(config)).toThrow('past the limit');
  });

  test('a file named by a plain string stays literal, with a warning', async () => {
    write('.env', "A=${B}\nPATH=x:$PATH\nC='${B}'\nD=pa$$word");
    const config = await loadThis(withService({ envFile: '.env' }));
    expect(variablesOf(config)).toMatchObject({ A: '${B}', PATH: 'x:$PATH' });
    expect(config.services.get('api')).not.toHaveProperty('fileLayers');
    expect(config.warnings).toMatchObject(
      [1, 2].map((line) => ({ line, fix: expect.stringContaining('{"path": ".env"}') })),
    );
  });

  test('${VAR:?} stops only the services that lack the variable', async () => {
    write('.env', '\nB=${TOKEN:?}');
    const services = {
      api: { cmd: 'run', env: { A: '${TOKEN:?ask Ops}' } },
      b: expanding.services.api,
      c: { cmd: 'run' },
    };
    const config = await loadThis({ services });
    expect(config.warnings).toMatchObject([
      { message: 'TOKEN is not set, and A needs it: ask Ops', prevents: ['api'] },
      { file: path.join(dir, '.env'), line: 2, prevents: ['b'] },
    ]);
    expect(() => variablesOf(config)).toThrow('ask Ops');
    expect((await load({ env: { TOKEN: 't' } })).warnings).toEqual([]);
  });
});

describe('missing files', () => {
  test('an optional one, and one with an example, are no fault and are not made', async () => {
    write('.env.example', 'NAME=shop');
    const envFile = [
      { path: '.env', from: '.env.example' },
      { path: '.env.local', optional: true },
    ];
    expect((await loadThis(withService({ envFile, env: { A: '${NAME}', B: '${NAME:?}' } }))).warnings).toEqual([]);
    expect(fs.readdirSync(dir).sort()).toEqual(['.env.example', '.portdaddyrc']);
  });

  test('a missing example stops the service, unless the file is there', async () => {
    const config = await loadThis(withService({ envFile: { path: '.env', from: 'gone' } }));
    expect(config.warnings).toMatchObject([
      { message: expect.stringContaining('its example gone does not exist'), prevents: ['api'] },
    ]);
    write('.env', '');
    expect((await load()).warnings).toEqual([]);
  });
});

describe('as people write them', () => {
  test('a value cut at # is reported, and a comment is not', async () => {
    write('.env', 'A=abc#123\nB=#fff\nC=abc # note\nD="a#b"#note\nE= # note');
    expect(warningsOf(await loadThis(expanding))).toEqual([
      '1: The value of A is cut at "#", which starts a comment.',
      '2: The value of B is cut at "#", which starts a comment.',
    ]);
  });

  test('Latin-1 passes in a comment, and is refused in a value', async () => {
    write('.env', Buffer.from('# café\nA=1 # é\n', 'latin1'));
    expect(variablesOf(await loadThis(expanding)).A).toBe('1');
    write('.env', Buffer.from('# café\nA=1\nB=é\n', 'latin1'));
    expect(await problemsOf(expanding)).toEqual([expect.stringMatching(/^3: This line is not UTF-8/)]);
  });

  test('a named pipe is read whole, also by two loads at once', async () => {
    execFileSync('mkfifo', [path.join(dir, '.env')]);
    write('.portdaddyrc', expanding);
    const loads = Promise.all([load(), load()]);
    const writer = spawn('sh', ['-c', 'sleep 0.2; { echo A=1; sleep 0.1; echo B=2; } >.env'], { cwd: dir });
    const [configs] = await Promise.all([loads, once(writer, 'exit')]);
    for (const config of configs) expect(variablesOf(config)).toMatchObject({ A: '1', B: '2' });
  });

  test('a pipe that nobody writes stops its services at the deadline', async () => {
    execFileSync('mkfifo', [path.join(dir, '.env')]);
    const { warnings } = await loadThis(expanding, { pipeDeadlineMs: 50 });
    expect(warnings).toMatchObject([
      { message: expect.stringContaining('nothing came through it'), prevents: ['api'] },
    ]);
    expect((await load({ pipeDeadlineMs: 0 })).warnings).toEqual([]);
  });

  test.for([
    ['{"services":{\n<<<<<<< HEAD\n"a":{"cmd":"x"}\n=======\n>>>>>>> b\n}}', /^2: .*merge conflict/],
    ['services:\n  a:\n<<<<<<< HEAD\n    cmd: x\n=======\n    cmd: y\n>>>>>>> b', /^3: .*merge conflict/],
    ['services:\n\u00a0\u00a0a:\n\u00a0\u00a0\u00a0\u00a0cmd: x', /^2: .*no-break space/],
    ['services:\n  a:\n    cmd:\u00a0x', /^3: .*no-break space/],
    ['services:\n  a:\n    \u200bcmd: x', /^3: .*U\+200B/],
    ['```json\n{"services":{"a":{"cmd":"x"}}}\n```', /^1: .*Markdown/],
  ])('a pasted config gets its one true cause: %j', async ([text, cause]) => {
    expect(await problemsOf(text)).toEqual([expect.stringMatching(cause)]);
  });
});
