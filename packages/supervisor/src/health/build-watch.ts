import { builderAmong, mayBuild, waitsForAnotherBuild } from '@port-daddy/diagnosis';
import type { ServiceLog } from '@port-daddy/logs';
import { commandLines, onTheBeat, type ProcessInfo, stayAwakeFor } from '@port-daddy/system';
import { processKey } from '../run/process-table.ts';
import type { Run } from '../run/run.ts';
import { type BuildLook, BuildPatience, type Overdue } from './build-patience.ts';

const LOOK_EVERY_MS = 1000;
const LINES = 30;

/** Tells whether a service that has yet to become healthy is still downloading or compiling. */
export class BuildWatch {
  /** The tool that was at work at the last look. */
  tool?: string;
  private builtAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly watched: { run: Run; log: ServiceLog; record: { logStart: number } }) {}

  /** Returns once the start has gone on for `limitMs` without a build's progress. */
  async untilOverdue(limitMs: number, signal: AbortSignal): Promise<Overdue> {
    const patience = new BuildPatience(limitMs);
    try {
      // Most services are up by the first look, and never pay for one.
      for (let pause = 2 * LOOK_EVERY_MS; ; pause = onTheBeat(LOOK_EVERY_MS, LOOK_EVERY_MS / 2)) {
        await stayAwakeFor(pause, signal);
        const overdue = patience.after(pause, await this.look());
        if (overdue) return overdue;
      }
    } finally {
      this.tool = undefined;
    }
  }

  /** Whether it builds, or did so within this time. */
  async builtWithin(ms: number): Promise<boolean> {
    await this.look();
    return performance.now() - this.builtAt < ms;
  }

  private async look(): Promise<BuildLook> {
    const { run, log, record } = this.watched;
    const processes = await run.recentMembers();
    const output = processes.some(({ name }) => mayBuild(name)) ? log.lastLines(LINES, record.logStart) : undefined;
    this.tool = output && builderAmong(await withCommands(processes), output);
    if (this.tool) this.builtAt = performance.now();
    return {
      tool: this.tool,
      cpuMs: new Map(processes.map((info) => [processKey(info), info.cpuMs])),
      logEnd: log.archive.end,
      isQueued: waitsForAnotherBuild(output ?? []),
    };
  }
}

async function withCommands(processes: ProcessInfo[]) {
  const commands = await commandLines(processes.map(({ pid }) => pid));
  return processes.map((info) => ({ ...info, command: commands.get(info.pid) ?? '' }));
}
