import { identify, isAlive, type ProcessId, usageError } from '@port-daddy/system';

const LOOK_EVERY_MS = 1000;

const keyOf = ({ pid, start }: ProcessId) => `${pid} ${start}`;

export async function existingProcess(pid: number | undefined): Promise<ProcessId | undefined> {
  const process = pid === undefined ? undefined : await identify(pid);
  if (pid !== undefined && !process) throw usageError(`There is no process ${pid} on this machine.`, 'NO_SUCH_PROCESS');
  return process;
}

/** Ends what is tied to a process once that has died. It looks only while something is tied. */
export class ProcessWatch<Tied extends { process?: ProcessId }> {
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly tied: () => Tied[],
    private readonly onDeath: (item: Tied) => void,
  ) {}

  watch(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.look().catch((error) => console.error('Watching processes failed:', error));
    }, LOOK_EVERY_MS);
  }

  /** Looks now, at the processes of these or of all. */
  async look(items: Tied[] = this.tied()): Promise<void> {
    const processes = new Map(items.flatMap(({ process }) => (process ? [[keyOf(process), process]] : [])));
    if (processes.size > 0) this.watch();
    const dead = new Set<string>();
    for (const [key, process] of processes) if (!(await isAlive(process))) dead.add(key);
    if (dead.size === 0) return;
    // Read again, since something may have been tied to another process meanwhile.
    for (const item of this.tied()) if (item.process && dead.has(keyOf(item.process))) this.onDeath(item);
  }
}
