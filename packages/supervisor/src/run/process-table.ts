import { inspector, type ProcessId, type ProcessInfo, sleep } from '@port-daddy/system';

/** The process table at one moment. */
export interface Snapshot {
  byPid: Map<number, ProcessInfo>;
  byParent: Map<number, ProcessInfo[]>;
  byGroup: Map<number, ProcessInfo[]>;
  byToken: Map<string, ProcessInfo[]>;
}

interface Sighting {
  first: number;
  lastRead: number;
  token?: string;
}

/** A process gains its token when it execs, so one without is read again until it has been read at this age. */
const YOUNG_MS = 2000;
const RECENT_MS = 700;

export const processKey = ({ pid, start }: ProcessId) => `${pid}@${start}`;

function groupBy<Key>(
  processes: ProcessInfo[],
  keyOf: (info: ProcessInfo) => Key | undefined,
): Map<Key, ProcessInfo[]> {
  const groups = new Map<Key, ProcessInfo[]>();
  for (const info of processes) {
    const key = keyOf(info);
    if (key !== undefined && !groups.get(key)?.push(info)) groups.set(key, [info]);
  }
  return groups;
}

/** Takes snapshots of the process table, one for all who ask at about the same time. */
export class ProcessTable {
  private next?: Promise<Snapshot>;
  private last?: { at: number; snapshot: Promise<Snapshot> };
  private restUntil = 0;
  private seen = new Map<string, Sighting>();

  /** Always taken after the call. */
  snapshot(): Promise<Snapshot> {
    this.next ??= sleep(Math.max(0, this.restUntil - performance.now())).then(() => {
      this.next = undefined;
      this.last = { at: performance.now(), snapshot: this.take() };
      return this.last.snapshot;
    });
    return this.next;
  }

  /** For a caller that only looks, and signals nobody. */
  recent(): Promise<Snapshot> {
    return this.last && performance.now() - this.last.at < RECENT_MS ? this.last.snapshot : this.snapshot();
  }

  private async take(): Promise<Snapshot> {
    const began = performance.now();
    const processes = await inspector.processes();
    const sightings = processes.map((info): [ProcessInfo, Sighting] => [
      info,
      this.seen.get(processKey(info)) ?? { first: began, lastRead: began },
    ]);
    const unread = sightings.filter(([, { token, first, lastRead }]) => !token && lastRead - first < YOUNG_MS);
    const tokens = await inspector.runTokens(unread.map(([info]) => info));
    for (const [{ pid }, sighting] of unread) Object.assign(sighting, { token: tokens.get(pid), lastRead: began });
    const seen = new Map(sightings.map(([info, sighting]) => [processKey(info), sighting]));
    this.seen = seen;
    // Resting as long as it worked keeps a large stop from taking a whole core.
    this.restUntil = 2 * performance.now() - began;
    return {
      byPid: new Map(processes.map((info) => [info.pid, info])),
      byParent: groupBy(processes, ({ ppid }) => ppid),
      byGroup: groupBy(processes, ({ pgid }) => pgid),
      byToken: groupBy(processes, (info) => seen.get(processKey(info))?.token),
    };
  }
}
