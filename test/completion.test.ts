import fs from 'node:fs';
import { expect } from 'vitest';
import { eventually, PD, requireBinary, test } from './rig/index.ts';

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

test.for(Object.keys(SHELLS))('Tab completes in %s, without a daemon', async (shell, { box, skip }) => {
  for (const name of [shell.split(' ')[0], 'tmux']) requireBinary(skip, name);
  box.config({ api: { cmd: 'api', tags: ['team:pay'] }, admin: { cmd: 'admin' } });
  box.write('other one.json', { services: { jobs: { cmd: 'jobs' } } });
  box.write('ran', '');
  box.write(
    'bin/pd',
    `#!/bin/sh\ncase $1 in *complet*) exec '${process.execPath}' '${PD}' "$@" ;; esac\necho "$*" >>ran\n`,
  );
  fs.chmodSync(box.path('bin/pd'), 0o755);
  // With this folder there, fish does not begin to index the manual pages.
  fs.mkdirSync(box.path('../.local/share/fish/generated_completions'), { recursive: true });
  const env = {
    HOME: box.base,
    XDG_DATA_HOME: undefined,
    SHELL: '/bin/sh',
    PATH: `${box.path('bin')}:${box.env.PATH}`,
  };
  const tmux = (...args: string[]) => box.run('tmux', ['-S', box.path('../tmux'), '-f', '/dev/null', ...args], { env });
  const [start, setUp] = SHELLS[shell];
  await tmux('new-session', '-d', start);
  try {
    const keys = [setUp, 'Enter', ...Object.keys(LINES).flatMap((typed) => [`pd ${typed}`, 'Tab', 'Enter'])];
    await tmux('send-keys', ...keys);
    await eventually(() => expect(box.read('ran').split('\n').length).toBeGreaterThan(Object.keys(LINES).length));
    expect(box.read('ran').trimEnd().split('\n')).toEqual(Object.values(LINES));
    expect(box.exists('../home')).toBe(false);
  } finally {
    await tmux('kill-server');
  }
});
