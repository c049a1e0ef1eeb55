/** A starting service at one moment. */
export interface BuildLook {
  /** The tool that downloads or compiles for it. */
  tool?: string;
  /** The time that each of its processes has used. */
  cpuMs: ReadonlyMap<string, number>;
  logEnd: number;
  /** It waits for another build to end. */
  isQueued: boolean;
}

/** With `build`, that tool has not finished: it stands still, never ends, or has had the config's own limit. */
export interface Overdue {
  build?: { tool: string; how: 'still' | 'endless' | 'cut short' };
}

export const LONGEST_BUILD_MINUTES = 60;
/** More than a JVM that only waits uses in a minute. */
const WORK_MS = 600;
/** What is built first is slow to start too, as a large Spring application is. */
const AFTER_A_BUILD = 3;

/** The time limit of a start, which begins anew whenever a build prints, computes or starts a process. */
export class BuildPatience {
  private last?: BuildLook;
  private totalMs = 0;
  private stillMs = 0;
  private workMs = 0;
  private hasBuilt = false;

  constructor(private readonly limitMs: number) {}

  after(elapsedMs: number, look: BuildLook): Overdue | undefined {
    const { last } = this;
    const { tool } = look;
    this.last = look;
    this.totalMs += elapsedMs;
    this.stillMs += elapsedMs;
    this.hasBuilt ||= tool !== undefined;
    // The app's time counts from the end of its build.
    const hasMoved = tool !== last?.tool || (tool !== undefined && last !== undefined && this.moved(last, look));
    if (hasMoved) Object.assign(this, { stillMs: 0, workMs: 0 });
    if (this.totalMs >= LONGEST_BUILD_MINUTES * 60_000) return { build: tool ? { tool, how: 'endless' } : undefined };
    const limitMs = this.hasBuilt && !tool ? AFTER_A_BUILD * this.limitMs : this.limitMs;
    return this.stillMs < limitMs ? undefined : { build: tool ? { tool, how: 'still' } : undefined };
  }

  private moved(last: BuildLook, look: BuildLook): boolean {
    for (const [key, cpuMs] of look.cpuMs) this.workMs += cpuMs - (last.cpuMs.get(key) ?? 0);
    const hasNewProcess = [...look.cpuMs.keys()].some((key) => !last.cpuMs.has(key));
    return look.isQueued || hasNewProcess || look.logEnd > last.logEnd || this.workMs >= WORK_MS;
  }
}
