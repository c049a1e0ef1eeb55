import type { StartTiming, WatchedService } from '@port-daddy/client/dashboard';

/** A service's part in a start, in milliseconds since that was asked for. */
export interface Bar {
  name: string;
  wave: number;
  needs: string[];
  /** Equals `end` when it was not launched. */
  begin: number;
  end: number;
  outcome: NonNullable<StartTiming['outcome']> | 'waiting' | 'starting';
}

export interface Start {
  askedAt: number;
  eager: boolean;
  bars: Bar[];
}

/** The recorded starts, newest first. One that is under way reaches to `now`. */
export function startsOf(services: WatchedService[], now: number): Start[] {
  const starts = new Map<number, Start>();
  for (const { name, wave, needs, starts: timings } of services) {
    for (const { askedAt, eager, launchedAt, settledAt = now, outcome } of timings) {
      const start = starts.get(askedAt) ?? { askedAt, eager, bars: [] };
      starts.set(askedAt, start);
      start.bars.push({
        ...{ name, wave, needs },
        begin: Math.max(0, (launchedAt ?? settledAt) - askedAt),
        end: Math.max(0, settledAt - askedAt),
        outcome: outcome ?? (launchedAt === undefined ? 'waiting' : 'starting'),
      });
    }
  }
  for (const { bars } of starts.values()) bars.sort((a, b) => a.wave - b.wave);
  return [...starts.values()].sort((a, b) => b.askedAt - a.askedAt);
}

const lastToEnd = (bars: Bar[]) =>
  bars.filter(({ begin, end }) => begin < end).sort((a, b) => b.end - a.end || b.wave - a.wave)[0];

/**
 * The chain that decided how long a start took, first to last. In waves a service waits for all earlier waves, whether
 * it needs them or not; in an eager start, only for its needs.
 */
export function criticalPath({ bars, eager }: Start): Bar[] {
  const path: Bar[] = [];
  for (let bar = lastToEnd(bars); bar; ) {
    path.unshift(bar);
    const { wave, needs } = bar;
    bar = lastToEnd(bars.filter((other) => other.wave < wave && (!eager || needs.includes(other.name))));
  }
  return path;
}
