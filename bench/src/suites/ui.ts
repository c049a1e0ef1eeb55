import { setTimeout as sleep } from 'node:timers/promises';
import { spawn } from '@lydell/node-pty';
import { median, type Row, time } from '../measure.ts';
import { usageOf, type Workspace } from '../workspace.ts';

const IDLE_MS = 30_000;
const WARM_UP_MS = 30_000;
const KEYS = 100;
const KEY_PAUSE_MS = 600;

/** Keeps to the clock, and prints more when it was held up. */
const FLOOD = `const began = Date.now();
let count = 0;
setInterval(() => {
  let text = '';
  while (count < (Date.now() - began) * 10) text += '\\x1b[32mINFO\\x1b[0m request ' + ++count + ' GET /api/payments?page=2 answered with 200 in 12 ms\\n';
  process.stdout.write(text);
}, 10);`;

/** `pd ui` on a terminal of 160 by 50. */
function openView(workspace: Workspace) {
  const {
    args: [program = '', ...args],
    cwd,
    env,
  } = workspace.pdCommand('ui');
  const view = spawn(program, args, { cwd, env, name: 'xterm-256color', cols: 160, rows: 50 });
  const ended = new Promise((resolve) => view.onExit(resolve));
  /** The time from a key until a text is written to the terminal. */
  const press = (key: string, text: string) =>
    new Promise<number>((resolve, reject) => {
      const began = performance.now();
      const limit = setTimeout(() => reject(new Error(`pd ui did not show ${text}`)), 30_000);
      let seen = '';
      const listener = view.onData((data) => {
        seen = seen.slice(-text.length) + data;
        if (!seen.includes(text)) return;
        listener.dispose();
        clearTimeout(limit);
        resolve(performance.now() - began);
      });
      view.write(key);
    });
  const close = () => {
    view.kill();
    return ended;
  };
  return { press, usage: () => usageOf(view.pid), close };
}

export async function ui(workspace: Workspace): Promise<Row[]> {
  workspace.write('flood.cjs', FLOOD);
  const quiet = (number: number) => ({ cmd: `echo hello from ${number}; exec sleep 3600`, healthMode: 'none' });
  const services = Object.fromEntries(Array.from({ length: 49 }, (_, number) => [`service${number}`, quiet(number)]));
  const write = (cmd: string) =>
    workspace.write('.portdaddyrc', { services: { busy: { cmd, healthMode: 'none' }, ...services } });
  write('sleep 3600');
  await workspace.pd('up -d');
  const view = openView(workspace);
  try {
    await view.press('', 'hello from');
    await sleep(5000);
    const resting = view.usage();
    await sleep(IDLE_MS);
    const percent = ((view.usage().cpuMs - resting.cpuMs) / IDLE_MS) * 100;

    write('node flood.cjs');
    await workspace.pd('up -d');
    await view.press('', 'request');
    // Between all services and the busy one, so that the flood is always on show.
    const pressNext = async (count: number) => {
      await sleep(KEY_PAUSE_MS);
      return count % 2 ? view.press('k', '\x1b[1mAll services') : view.press('j', '\x1b[1mbusy\x1b[22m ');
    };
    for (let count = 0; count < WARM_UP_MS / KEY_PAUSE_MS; count++) await pressNext(count);
    const [delays, sizes]: [number[], number[]] = [[], []];
    for (let count = 0; count < KEYS; count++) {
      delays.push(await pressNext(count));
      sizes.push(view.usage().megabytes);
    }
    const slowest = Math.max(...delays);
    const [early, late] = [median(sizes.slice(0, KEYS / 4)), median(sizes.slice(-KEYS / 4))];
    return [
      {
        what: 'A key in `pd ui`, 50 services, 10,000 lines a second',
        result: `${time(median(delays))}; the slowest of ${KEYS} ${time(slowest)}`,
        target: '< 100 ms',
        met: slowest < 100,
      },
      {
        what: 'Its memory meanwhile',
        result: `${Math.round(early)} MB; ${Math.round(late)} MB at the end`,
        target: 'flat (within 15%)',
        met: late <= early * 1.15,
      },
      { what: 'Its CPU when idle', result: `${percent.toFixed(2)}% of a core`, target: '< 2%', met: percent < 2 },
    ];
  } finally {
    await view.close();
  }
}
