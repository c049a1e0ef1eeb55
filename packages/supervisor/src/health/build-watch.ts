import { builderAmong, mayBuild, waitsForAnotherBuild } from '@port-daddy/diagnosis';
import type { ServiceLog } from '@port-daddy/logs';
import { commandLines, never, onTheBeat, type ProcessInfo, race, stayAwakeFor } from '@port-daddy/system';
import { processKey } from '../run/process-table.ts';
import type { Run } from '../run/run.ts';
import { type BuildLook, BuildPatience, type Overdue } from './build-patience.ts';

const LOOK_EVERY_MS = 1000;
const LINES = 30;
/** A build that is only guessed at is taken to be over when it has stood still for this long. */
const GUESS_HOLDS_MS = 15_000;

/** Tells whether a service that has yet to become healthy is still downloading or compiling. */
export class BuildWatch {
  /** The tool that was at work at the last look. */
  tool?: string;
  private readonly guess = new BuildPatience(GUESS_HOLDS_MS);
  private lookedAt = performance.now();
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

  /** Returns after this long, whatever a build does. */
  watchFor(ms: number, signal: AbortSignal): Promise<Overdue> {
    return race<Overdue>(
      signal,
      async (scope) => {
        await stayAwakeFor(ms, scope);
        return { build: this.tool ? { tool: this.tool, how: 'cut short' } : undefined };
      },
      (scope) => this.untilOverdue(ms, scope).then(never),
    );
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
    const build = output && builderAmong(await withCommands(processes), output);
    const look = {
      tool: build?.tool,
      cpuMs: new Map(processes.map((info) => [processKey(info), info.cpuMs])),
      logEnd: log.archive.end,
      isQueued: waitsForAnotherBuild(output ?? []),
    };
    const now = performance.now();
    const standsStill = this.guess.after(now - this.lookedAt, look) !== undefined;
    this.lookedAt = now;
    this.tool = build?.isGuess && standsStill ? undefined : build?.tool;
    if (this.tool) this.builtAt = now;
    return { ...look, tool: this.tool };
  }
}

async function withCommands(processes: ProcessInfo[]) {
  const commands = await commandLines(processes.map(({ pid }) => pid));
  return processes.map((info) => ({ ...info, command: commands.get(info.pid) ?? '' }));
}
