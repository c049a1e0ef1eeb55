import fs from 'node:fs';
import { expect } from 'vitest';
import { eventually, type Sandbox, test } from './rig/index.ts';
import { compareScripts } from './rig/scripts.ts';

const ranOf = async (box: Sandbox, name: string) => (await box.ok(`info ${name} --json`)).json.ran;
const npmProcesses = (box: Sandbox) => box.serviceProcesses().filter(({ command }) => /^npm |npm-cli/.test(command));

test('a script sees the same without npm', ({ box }) => compareScripts(box, 'npm', box.env.PATH, 3, 3));

test('a service runs without npm, as its script is at each start, and pd info says so', async ({ box }) => {
  const serve = box.puppets.cmd('listen');
  box.write('package.json', { scripts: { dev: serve } });
  box.config({ web: { cmd: 'npm run dev' } });
  await box.ok('up -d');
  expect(npmProcesses(box)).toEqual([]);
  expect(await ranOf(box, 'web')).toEqual({ command: serve, direct: true });
  expect((await box.ok('info web')).stdout).toMatch(/Command +npm run dev\n +Ran +.* \(directly\)\n/);

  box.write('package.json', { scripts: { predev: 'echo "$npm_config_word\\c" >said', dev: serve } });
  box.write('.npmrc', 'word=new');
  await box.ok('restart web');
  expect(box.read('said')).toBe('new');

  box.write('.npmrc', 'node-options=--no-warnings');
  await box.ok('restart web');
  expect(npmProcesses(box)).toHaveLength(1);
  expect((await box.ok('info web')).stdout).toContain(`because ${box.path('.npmrc')} sets node-options`);
  await box.ok('down');
  expect(box.serviceProcesses()).toEqual([]);
  expect(fs.readdirSync(box.home).filter((name) => name.startsWith('rehearsal'))).toEqual([]);
});

test('with "directScripts": false npm runs, and a script sees the same, also on a terminal', async ({ box }) => {
  const note = (file: string) => `env | grep -vE '^(_|SHLVL|NODE_OPTIONS|PORTDADDY_\\w+|WHO)=' | sort >"$WHO.${file}"`;
  box.write('package.json', {
    name: 'shop',
    scripts: { prego: note('pre'), go: `${note('main')}; printf '[%s]' >"$WHO.args"`, postgo: note('post') },
  });
  const task = (WHO: string, fields = {}) => ({
    cmd: 'npm run go -- --say "a $WORD" $WORD',
    task: true,
    env: { WHO, WORD: 'b' },
    ...fields,
  });
  box.config({
    direct: task('direct'),
    real: task('real', { directScripts: false }),
    directTty: task('directTty', { tty: true }),
    realTty: task('realTty', { tty: true, directScripts: false }),
  });
  await box.ok('up -d');
  expect(await ranOf(box, 'directTty')).toMatchObject({ direct: true });
  expect(await ranOf(box, 'real')).toMatchObject({ direct: false, reason: '"directScripts" is false' });
  expect(box.read('direct.args')).toBe('[--say][a b][b]');
  const seen = (who: string) => ['pre', 'main', 'args', 'post'].map((file) => box.read(`${who}.${file}`));
  expect(seen('direct')).toEqual(seen('real'));
  expect(seen('directTty')).toEqual(seen('realTty'));
});

test('a failing pre script ends the run with its code, and a post script follows a clean stop', async ({ box }) => {
  box.write('wait.cjs', "process.on('SIGTERM', () => process.exit()); setInterval(() => {}, 1000); console.log('on');");
  box.write('package.json', {
    scripts: { prebad: 'exit 7', bad: ': >ran', good: 'exec node wait.cjs', postgood: ': >after' },
  });
  box.config({ bad: { cmd: 'npm run bad', task: true }, good: { cmd: 'npm run good', noPort: true, healthLog: 'on' } });
  expect((await box.pd('up -d bad')).output).toContain('exited with code 7');
  expect(box.exists('ran')).toBe(false);
  await box.ok('up -d good');
  await box.ok('down');
  await eventually(() => expect(box.exists('after')).toBe(true));
});

test('a program that is not installed gets the same advice as under npm', async ({ box }) => {
  box.write('package.json', { scripts: { dev: 'vite --open' }, devDependencies: { vite: '7.0.0' } });
  const PATH = box.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':');
  box.config({ direct: { cmd: 'npm run dev' }, real: { cmd: 'npm run dev', directScripts: false } });
  const exits = [];
  for (const name of ['direct', 'real']) {
    await box.pd(`up -d ${name}`, { env: { PATH } });
    const { exitCode, hint } = (await box.ok(`info ${name} --json`)).json.lastExit;
    exits.push({ exitCode, hint });
  }
  expect(exits).toEqual(Array(2).fill({ exitCode: 127, hint: expect.stringContaining('npm install') }));
  expect(exits[0]).toEqual(exits[1]);
});
