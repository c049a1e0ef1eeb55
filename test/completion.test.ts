import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { eventually, PD, REPOSITORY, requireBinary, type Sandbox, test } from './rig/index.ts';

const SHELLS = {
  bash: ['bash --norc', 'eval "$(pd completion bash)"'],
  zsh: ['zsh -f', 'autoload -Uz compinit; compinit -u -D; eval "$(pd completion zsh)"'],
  'zsh from $fpath': ['zsh -f', 'pd completion zsh >bin/_pd; fpath+=$PWD/bin; autoload -Uz compinit; compinit -u -D'],
  fish: ['fish --no-config', 'pd completion fish | source'],
};

/** What is typed before Tab, and what the shell then runs. */
const LINES = {
  doc: 'doctor',
  'agent hea': 'agent heartbeat',
  'up --eag': 'up --eager',
  'logs api a': 'logs api admin',
  'down --service=ad': 'down --service=admin',
  'up -t team:': 'up -t team:pay',
  'plan --format m': 'plan --format mermaid',
  'validate -c oth': 'validate -c other one.json',
  'up --config=oth': 'up --config=other one.json',
  'info -c other\\ one.json j': 'info -c other one.json jobs',
};

/** The commands under "Completions" in the manual, one for each shell. */
const DOCUMENTED = fs
  .readFileSync(path.join(REPOSITORY, 'docs/doctor.md'), 'utf8')
  .match(/^## Completions$.*?^```sh\n(.*?)\n```/ms)[1]
  .split('\n');

/** Makes a project, and a `pd` that records what it is asked to run. Gives the variables of a user with an empty home. */
function newUser(box: Sandbox) {
  box.config({ api: { cmd: 'api', tags: ['team:pay'] }, admin: { cmd: 'admin' } });
  box.write('other one.json', { services: { jobs: { cmd: 'jobs' } } });
  box.write('ran', '');
  box.write(
    'bin/pd',
    `#!/bin/sh\ncase $1 in *complet*) exec '${process.execPath}' '${PD}' "$@" ;; esac\necho "$*" >>ran\n`,
  );
  fs.chmodSync(box.path('bin/pd'), 0o755);
  fs.mkdirSync(box.path('../user'));
  // With this folder there, fish does not begin to index the manual pages.
  fs.mkdirSync(box.path('../data/fish/generated_completions'), { recursive: true });
  return {
    HOME: box.path('../user'),
    XDG_DATA_HOME: box.path('../data'),
    XDG_CONFIG_HOME: undefined,
    ZDOTDIR: undefined,
    SHELL: '/bin/sh',
    PATH: `${box.path('bin')}:${box.env.PATH}`,
  };
}

/** Starts a shell on a terminal, presses Tab after each of LINES, and gives the commands that then ran. */
async function completedIn(box: Sandbox, env: ReturnType<typeof newUser>, start: string, setUp = '') {
  const tmux = (...args: string[]) => box.run('tmux', ['-S', box.path('../tmux'), '-f', '/dev/null', ...args], { env });
  await tmux('new-session', '-d', start);
  try {
    const keys = [setUp, 'Enter', ...Object.keys(LINES).flatMap((typed) => [`pd ${typed}`, 'Tab', 'Enter'])];
    await tmux('send-keys', ...keys);
    await eventually(() => expect(box.read('ran').split('\n').length).toBeGreaterThan(Object.keys(LINES).length));
    return box.read('ran').trimEnd().split('\n');
  } finally {
    await tmux('kill-server');
  }
}

test.for(Object.keys(SHELLS))('Tab completes in %s, without a daemon', async (shell, { box, skip }) => {
  for (const name of [shell.split(' ')[0], 'tmux']) requireBinary(skip, name);
  const [start, setUp] = SHELLS[shell];
  expect(await completedIn(box, newUser(box), start, setUp)).toEqual(Object.values(LINES));
  expect(box.exists('../home')).toBe(false);
});

test.for(['bash', 'zsh', 'fish'])(
  'the documented command sets up %s in an empty home',
  async (shell, { box, skip }) => {
    for (const name of [shell, 'tmux']) requireBinary(skip, name);
    const env = newUser(box);
    await box.run(shell, ['-c', DOCUMENTED.find((line) => line.includes(`pd completion ${shell}`))], { env });
    expect(await completedIn(box, env, shell)).toEqual(Object.values(LINES));
  },
);

test('the help gives the same commands as the manual', async ({ box }) => {
  const { stdout } = await box.ok('completion --help');
  expect(stdout.split('Examples:')[1].trim().split(/\n */)).toEqual(DOCUMENTED);
});
