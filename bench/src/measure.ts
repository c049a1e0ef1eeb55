import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Invocation {
  args: string[];
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

/** One line of the table. `met` is absent where there is no target. */
export interface Row {
  what: string;
  result: string;
  target?: string;
  met?: boolean;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
}

export const time = (ms: number) => (ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(2)} s`);
export const times = (ratio: number) => `${ratio.toFixed(2)}×`;

export function launch({ args: [program = '', ...args], cwd, env }: Invocation, detached = false) {
  return spawn(program, args, { cwd, env, detached, stdio: ['ignore', 'pipe', 'pipe'] });
}

/** Runs a command to its end. A failure ends the benchmark, since its time would mean nothing. */
export async function run(invocation: Invocation): Promise<{ ms: number; output: string }> {
  const began = performance.now();
  const child = launch(invocation);
  const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
  child.stdout.on('data', (chunk) => stdout.push(chunk));
  child.stderr.on('data', (chunk) => stderr.push(chunk));
  const [code] = await once(child, 'close');
  const ms = performance.now() - began;
  const output = Buffer.concat(stdout).toString();
  if (code !== 0)
    throw new Error(
      `${invocation.args.join(' ')} exited with ${code}:\n${output.slice(-2000)}${Buffer.concat(stderr)}`,
    );
  return { ms, output };
}

export async function endGroup(child: ChildProcess): Promise<void> {
  const signal = (name: NodeJS.Signals | 0) => {
    try {
      return child.pid !== undefined && process.kill(-child.pid, name);
    } catch {
      return false;
    }
  };
  signal('SIGINT');
  for (let tries = 0; tries < 100 && signal(0); tries++) await sleep(100);
  signal('SIGKILL');
}

/** The time until a command's output satisfies `isReady`. Its process group is then ended. */
export async function timeUntil(invocation: Invocation, isReady: (output: string) => boolean): Promise<number> {
  const began = performance.now();
  const child = launch(invocation, true);
  let output = '';
  try {
    return await new Promise((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (chunk) => {
          output += chunk;
          if (isReady(output)) resolve(performance.now() - began);
        });
      }
      child.once('close', () =>
        reject(new Error(`${invocation.args.join(' ').slice(0, 200)} ended early:\n${output.slice(-2000)}`)),
      );
    });
  } finally {
    await endGroup(child);
  }
}

/** Runs the contenders in turn, round after round, so that a slow spell of the machine hits them all. */
export async function medians<Name extends string>(
  rounds: number,
  contenders: Record<Name, () => Promise<number>>,
): Promise<Record<Name, number>> {
  const entries = (Object.entries(contenders) as [Name, () => Promise<number>][]).map(([name, measure]) => ({
    name,
    measure,
    samples: [] as number[],
  }));
  for (let round = 0; round < rounds; round++)
    for (const { measure, samples } of entries) samples.push(await measure());
  return Object.fromEntries(entries.map(({ name, samples }) => [name, median(samples)])) as Record<Name, number>;
}
