import { once } from 'node:events';
import { type Invocation, launch, medians, type Row, run, time } from '../measure.ts';
import { peer, usageOf, type Workspace } from '../workspace.ts';

const TEXT = 'é GET /api/orders 200 12ms '.padEnd(70, '.');
const writer = (lines: number) => `for (let i = 1; i <= ${lines}; i++) console.log(i + ' ${TEXT}');`;

/** Times a run, and notes the most memory that it used and whether every line arrived whole and in order. */
async function readAll(
  invocation: Invocation,
  total: number,
  otherPids: number[] = [],
): Promise<{ ms: number; megabytes: number; whole: boolean }> {
  const began = performance.now();
  const child = launch(invocation);
  const chunks: Buffer[] = [];
  child.stdout.on('data', (chunk) => chunks.push(chunk));
  let megabytes = 0;
  const sampler = setInterval(() => {
    if (child.exitCode === null)
      megabytes = Math.max(
        megabytes,
        [child.pid ?? 0, ...otherPids].reduce((sum, pid) => sum + usageOf(pid).megabytes, 0),
      );
  }, 100);
  await once(child, 'close');
  const ms = performance.now() - began;
  clearInterval(sampler);
  const lines = Buffer.concat(chunks)
    .toString()
    .split('\n')
    .filter((line) => /^\[flood\] \d/.test(line));
  const whole = lines.length === total && lines.every((line, index) => line === `[flood] ${index + 1} ${TEXT}`);
  return { ms, megabytes, whole };
}

export async function logs(workspace: Workspace, rounds: number): Promise<Row[]> {
  workspace.write('.portdaddyrc', { services: { flood: { cmd: 'node flood.cjs', task: true } } });
  await workspace.pd('start');
  const throughPd = async (lines: number) => {
    workspace.write('flood.cjs', writer(lines));
    const result = await readAll(workspace.pdCommand('up'), lines, [workspace.pidOf('daemon')]);
    if (!result.whole) throw new Error('pd lost or garbled lines');
    return result;
  };
  const ms = await medians(rounds, {
    pd: async () => (await throughPd(1e6)).ms,
    toFile: async () => (await run(workspace.command(['sh', '-c', ': > flood.out; node flood.cjs >> flood.out']))).ms,
    concurrently: async () =>
      (await readAll(workspace.command([peer('concurrently'), '--names', 'flood', 'node flood.cjs']), 1e6)).ms,
  });
  const [small, large] = [(await throughPd(1e6)).megabytes, (await throughPd(4e6)).megabytes];
  return [
    {
      what: '1,000,000 lines through `pd up`, none lost',
      result: `${time(ms.pd)}; concurrently ${time(ms.concurrently)}; the writer alone, into a file, ${time(ms.toFile)}`,
      target: 'no slower',
      met: ms.pd <= ms.concurrently,
    },
    {
      what: 'Peak memory of `pd up` and the daemon',
      result: `${Math.round(small)} MB; ${Math.round(large)} MB for four times the lines`,
      target: 'flat (within 15%)',
      met: large <= small * 1.15,
    },
  ];
}
