/** A change to a file, placed in the life of the service's current start. */
export interface Change {
  file: string;
  /** Milliseconds since the launch. */
  at: number;
  /** When, on the same scale, the start had its outcome. Absent if the change came first. */
  settledAt?: number;
  /** Of the content, if it could be read. */
  digest?: string;
}

/** `suspect` still restarts it, but is worth a longer wait, which a person's saves would not follow. */
export type Verdict = 'foreign' | 'suspect' | 'own';

interface Trace {
  /** The last start in which it changed, and in how many in a row it did at about the same moment. */
  start: number;
  streak: number;
  firstAt: number;
  lastAt: number;
  digest?: string;
  isOwn: boolean;
}

/** Writes this long after a start's outcome can still be part of it. */
const AFTERMATH_MS = 5000;
/** A file of its own that changes this often is a log or the like. */
const STEADY_MS = 10_000;
const SOURCE = /\.([cm]?[jt]sx?|vue|svelte|astro|py|rb|go|rs|java|kt|cs|php|exs?|c|cpp|h|sh|s?css|html)$/;

/** `build-1718.tmp` and `build-1719.tmp` are one file. */
const keyOf = (file: string) => file.replace(/[\da-f-]{6,}|\d{3,}/gi, (run) => (/\d/.test(run) ? '#' : run));

/** A missed save does more harm than a needless restart, so what looks like a person's work needs the most proof. */
function startsToProve({ file, settledAt }: Change, isSameContent: boolean): number {
  const isEarly = settledAt === undefined;
  if (isSameContent) return isEarly ? 2 : 4;
  if (SOURCE.test(file)) return isEarly ? 4 : 10;
  return isEarly ? 3 : 4;
}

/**
 * Tells the files that a service writes itself, which would restart it without end. No system says who wrote a file, so
 * the sign is that it changes at the same point of one start after another.
 */
export class OwnWrites {
  private readonly traces = new Map<string, Trace>();
  private start = 0;

  nextStart(): void {
    for (const [key, { start }] of this.traces) if (start < this.start) this.traces.delete(key);
    this.start++;
  }

  judge(change: Change): Verdict {
    const { file, at, settledAt, digest } = change;
    const key = keyOf(file);
    const known = this.traces.get(key);
    const isPartOfStart = settledAt === undefined || at < settledAt + AFTERMATH_MS;
    const isSteady = known?.start === this.start && at - known.lastAt < STEADY_MS && !SOURCE.test(file);
    if (known?.isOwn && (isPartOfStart || isSteady)) {
      Object.assign(known, { start: this.start, lastAt: at });
      return 'own';
    }
    if (!isPartOfStart) return 'foreign';

    const trace = known ?? { start: this.start, streak: 1, firstAt: at, lastAt: at, isOwn: false };
    const isSameContent = trace.start < this.start && digest !== undefined && digest === trace.digest;
    if (trace.start < this.start) {
      // With the content that the start began with, a mistake costs nothing.
      const isRegular = isSameContent || Math.abs(at - trace.firstAt) <= 400 + Math.max(at, trace.firstAt) / 3;
      Object.assign(trace, { start: this.start, streak: isRegular ? trace.streak + 1 : 1, firstAt: at });
    }
    Object.assign(trace, { lastAt: at, digest, isOwn: trace.streak >= startsToProve(change, isSameContent) });
    this.traces.set(key, trace);
    if (trace.isOwn) return 'own';
    return SOURCE.test(file) && trace.streak > 2 ? 'suspect' : 'foreign';
  }
}
