import path from 'node:path';
import { expect } from 'vitest';
import { requireBinary } from './machine.ts';
import { eventually, PD } from './sandbox.ts';

let servers = 0;

/** A shell in a tmux server of the test's own. */
export async function openTerminal({ box, skip }, rows = 30, columns = 80) {
  const program = requireBinary(skip, 'tmux');
  const socket = path.join(box.base, `tmux-${servers++}.sock`);
  const tmux = (...args) =>
    box.run(program, ['-u', '-f', '/dev/null', '-S', socket, ...args], {
      env: { PS1: '$ ', ENV: undefined, CI: undefined },
    });
  await tmux('new-session', '-d', '-x', `${columns}`, '-y', `${rows}`, '/bin/sh');
  const screen = async (...flags) => (await tmux('capture-pane', '-p', '-S', '-', ...flags)).stdout;
  /** Without the history. */
  const visible = async (...flags) => (await tmux('capture-pane', '-p', ...flags)).stdout;
  return {
    tmux,
    screen,
    visible,
    type: (...keys) => tmux('send-keys', ...keys),
    pd: (args, env = '') => tmux('send-keys', `clear; ${env} node '${PD}' ${args}; echo "exit $?"`, 'Enter'),
    shows: (pattern) => eventually(async () => expect(await screen()).toMatch(pattern)),
    showsNow: (pattern) => eventually(async () => expect(await visible()).toMatch(pattern)),
    resize: (width, height) => tmux('resize-window', '-x', `${width}`, '-y', `${height}`),
    /** tmux's own variables, such as `#{alternate_on}`. */
    ask: async (format) => (await tmux('display-message', '-p', format)).stdout.trim(),
    close: () => tmux('kill-server'),
  };
}
