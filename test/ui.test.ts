import { expect } from 'vitest';
import { eventually, test } from './rig/index.ts';
import { openTerminal } from './rig/tmux.ts';

const MODES = '#{alternate_on} #{cursor_flag} #{wrap_flag} #{keypad_cursor_flag} #{mouse_any_flag}';
const idle = (cmd, fields = {}) => ({ cmd: `${cmd}; exec sleep 600`, noPort: true, healthMode: 'none', ...fields });

test('it shows waves, usage and output, stops and starts, and gives the terminal back', async ({ box, skip }) => {
  box.config({ db: box.server({ restart: 'no' }), api: box.server({ needs: ['db'] }) });
  await box.ok('up -d');
  const [db, api] = [await box.puppets.next('db'), await box.puppets.next('api')];
  await db.write('from the database\n');
  await api.write('from the api\n');
  box.write('browser', `#!/bin/sh\necho "$1" >'${box.path('opened')}'\n`);
  await box.run('chmod', ['+x', 'browser']);
  const terminal = await openTerminal({ box, skip }, 24);
  await terminal.type(`clear; stty -g; BROWSER=./browser node '${box.entry}' ui; echo "exit $?"; stty -g`, 'Enter');
  await terminal.showsNow(/shop +2 healthy[\s\S]*Wave 1.*\n.*● db +\d+ +\d+% +\d+M.*\n.*Wave 2.*\n.*● api/);
  await terminal.showsNow(/\[db\] from the database[\s\S]*\[api\] from the api/);
  expect(await terminal.ask(MODES)).toBe('1 0 0 0 0');

  await terminal.type('j', 'Down', 'o');
  await terminal.showsNow(/│ api healthy.*\n.*│ from the api/);
  await eventually(() => expect(box.read('opened')).toMatch(/^http:\/\/localhost:\d+/));
  await db.exit(3);
  await terminal.showsNow(/^.*1 DOWN.*\n db exited with code 3.*\n Affects api/);
  await terminal.type('k', 's');
  await terminal.showsNow(/shop +2 healthy/);
  await terminal.type('j', 'x');
  await terminal.showsNow(/○ api +\d+ +stopped/);
  const before = (await box.status()).db.pid;
  await terminal.type('k', 'r');
  await eventually(async () => expect([before, null]).not.toContain((await box.status()).db.pid));

  await terminal.tmux('set-buffer', 'x, pasted');
  await terminal.tmux('paste-buffer', '-p');
  await terminal.type('?');
  await terminal.showsNow(/Quit, and leave the stack running/);
  await terminal.type('q', 'q');
  await terminal.showsNow(/exit 0\n.+/);
  const [modesBefore, modesAfter] = (await terminal.visible('-J'))
    .split('exit 0')
    .map((part) => part.match(/[\da-f:]{30,}/)[0]);
  expect([modesAfter, await terminal.ask(MODES)]).toEqual([modesBefore, '0 1 1 0 0']);
  await eventually(async () => expect(await box.statuses()).toEqual({ db: 'healthy', api: 'stopped' }));
  await terminal.close();
});

test('search and scrolling reach the whole stored log', async ({ box, skip }) => {
  box.config({ app: idle("echo 'Needle one'; seq 150000; echo 'needle two'; seq 150001 300000") });
  await box.ok('up -d');
  const terminal = await openTerminal({ box, skip }, 24);
  await terminal.pd('ui');
  await terminal.showsNow(/\[app\] 300000/);
  await terminal.type('j', '/', 'needle', 'Enter');
  await terminal.showsNow(/paused[\s\S]*│ 150000\n.*│ needle two\n.*│ 150001/);
  await terminal.type('n');
  await terminal.showsNow(/│ Needle one\n.*│ 1\n/);
  await terminal.type('N');
  await terminal.showsNow(/│ needle two/);
  await terminal.type('/', 'absent', 'Enter');
  await terminal.showsNow(/"absent" is not in the stored log/);
  await terminal.type('g', 'C-d');
  await terminal.showsNow(/paused\n.*│ 10\n/);
  await terminal.type('G', 'C-u');
  await terminal.showsNow(/paused\n.*│ 299971\n/);
  await terminal.type('f', 'z');
  await terminal.showsNow(/^299978\n[^│]*\n300000\n.*z back/);
  await terminal.close();
});

test('no output leaves its pane or reaches the clipboard, also without colour', async ({ box, skip }) => {
  const codes = String.raw`\033]52;c;c3RvbGVu\007\033]2;renamed\007\033[?1000h\033[2J\033[1;1H\033[31mplaced\033[0m`;
  box.write(
    'noisy.sh',
    `printf '${codes}\\n${'漢'.repeat(60)}\\nlast\\n'; read -r line; printf '${codes} %s\\n' "$line"`,
  );
  box.config({ app: idle('sh noisy.sh', { tty: true }) });
  await box.ok('up -d');
  const terminal = await openTerminal({ box, skip }, 24);
  await terminal.tmux('set-option', '-g', 'set-clipboard', 'on');
  await terminal.pd('ui', 'NO_COLOR=1');
  await terminal.showsNow(/│ \[app\] placed[\s\S]*│ \[app\] last/);
  await terminal.type('j', 'i');
  await terminal.showsNow(/typing\n[\s\S]*Ctrl-A leaves/);
  await terminal.type('qx', 'Enter');
  await terminal.showsNow(/^ shop[\s\S]*typing\n.*│ placed qx/);
  await terminal.type('C-a');
  await terminal.showsNow(/│ 漢+\n[\s\S]*j\/k select/);
  expect((await terminal.visible()).split('\n').filter((line) => /^[^│]*(漢|placed)/.test(line))).toEqual([]);
  expect(await terminal.visible('-e')).not.toMatch(/[[;](3[0-8]|9[0-7])[;m]/);
  expect((await terminal.tmux('list-buffers')).stdout).toBe('');
  expect(await terminal.ask('#{pane_title} #{mouse_any_flag}')).toMatch(/^(?!renamed).* 0$/);
  await terminal.close();
});

test('it survives a resize and the daemon, and ends with pd stop', async ({ box, skip }) => {
  box.config({ api: box.server() });
  await box.ok('up -d');
  const api = await box.puppets.next('api');
  const terminal = await openTerminal({ box, skip }, 40, 140);
  await terminal.pd('ui');
  await api.write('one\n');
  await terminal.showsNow(/\[api\] one/);
  await terminal.resize(12, 3);
  await terminal.showsNow(/shop/);
  await terminal.resize(80, 24);
  await terminal.showsNow(/^ shop.*\n─+┬─+\n(.*│.*\n){21}.*q quit\n$/);
  process.kill(box.daemonPid(), 'SIGKILL');
  await api.write('two\n');
  await terminal.showsNow(/\[api\] two/);
  await box.ok('restart --daemon');
  await api.write('three\n');
  await terminal.showsNow(/All services\n.*\[api\] one\n.*\[api\] two\n.*\[api\] three\n/);
  await box.ok('stop');
  await terminal.showsNow(/The daemon was stopped.*\nexit 0/);
  expect(await terminal.ask(MODES)).toBe('0 1 1 0 0');
  await terminal.close();
});

test('pd up --ui answers a prompt, and quitting stops what it started', async ({ box, skip }) => {
  box.config({
    ask: { cmd: `printf 'Go on? [y/N] '; read -r answer; test "$answer" = y`, task: true },
    api: box.server({ needs: ['ask'] }),
    extra: box.server({ autostart: false }),
  });
  const terminal = await openTerminal({ box, skip }, 24);
  await terminal.pd('up --ui');
  await terminal.showsNow(/ask waits for input: Go on\?/);
  await terminal.type('j', 'i');
  await terminal.showsNow(/ask has no terminal\. Restart it with one\?/);
  await terminal.type('y');
  await terminal.showsNow(/typing\n.*│ Go on\?/);
  await terminal.type('y', 'Enter', 'C-a', 'j', 's');
  await terminal.showsNow(/1 completed/);
  await terminal.showsNow(/● extra/);
  await terminal.showsNow(/● api/);
  await terminal.type('q');
  await terminal.showsNow(/Stopped[\s\S]*exit 0/);
  expect(Object.values(await box.statuses())).toEqual(['stopped', 'stopped', 'stopped']);
  await terminal.close();
});

test('closing the terminal of pd up --ui stops the stack', async ({ box, skip }) => {
  box.config({ api: box.server() });
  const terminal = await openTerminal({ box, skip });
  await terminal.pd('up --ui');
  await terminal.showsNow(/1 healthy/);
  await terminal.close();
  await eventually(() => expect(box.serviceProcesses()).toEqual([]));
});

test('without a terminal it says what to use instead', async ({ box }) => {
  box.config({ api: box.server() });
  const [ui, up] = [await box.pd('ui'), await box.pd('up --ui')];
  expect([ui.code, up.code]).toEqual([2, 2]);
  expect(ui.stderr).toContain('pd status --watch');
  expect(up.stderr).toContain('plain pd up');
});
