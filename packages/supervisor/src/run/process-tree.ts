import { type ProcessId, type ProcessInfo, sendSignal } from '@port-daddy/system';
import type { ProcessTable, Snapshot } from './process-table.ts';

/**
 * The processes of one run. A process belongs when it is known by pid and start time, carries the run's token, or is a
 * child or a group mate of one that belongs. A pid alone is never enough, because pids are recycled.
 */
export class ProcessTree {
  private known: ProcessId[] = [];
  private learning?: Promise<void>;

  constructor(
    private readonly table: ProcessTable,
    private readonly token: string,
  ) {}

  add(member: ProcessId): void {
    this.known.push(member);
  }

  /** For the moment after a leader's exit, when its pid can only still name its own group. */
  addGroupOf({ pid }: ProcessId): void {
    this.learning = this.table.snapshot().then(
      ({ byPid, byGroup }) => void (byPid.has(pid) || this.known.push(...(byGroup.get(pid) ?? []))),
      () => {},
    );
  }

  async members(): Promise<ProcessInfo[]> {
    const [snapshot] = await Promise.all([this.table.snapshot(), this.learning]);
    const members = this.find(snapshot);
    this.known = members;
    return members;
  }

  async recentMembers(): Promise<ProcessInfo[]> {
    return this.find(await this.table.recent());
  }

  private find({ byPid, byParent, byGroup, byToken }: Snapshot): ProcessInfo[] {
    const stillThere = this.known.flatMap(({ pid, start }) =>
      byPid.get(pid)?.start === start ? (byPid.get(pid) ?? []) : [],
    );
    const found = new Set<ProcessInfo>();
    const include = (processes: ProcessInfo[] = []) => {
      // A service that runs `pd` can be the ancestor of this very daemon.
      for (const info of processes) if (info.pgid !== process.pid) found.add(info);
    };
    include(stillThere);
    include(byToken.get(this.token));
    for (const { pid, pgid } of found) {
      include(byParent.get(pid));
      include(byGroup.get(pgid));
    }
    return [...found];
  }
}

/** Signals each group once, which also reaches a child that was forked since the snapshot. */
export function signalGroups(members: readonly ProcessInfo[], signal: NodeJS.Signals): void {
  for (const pgid of new Set(members.map((member) => member.pgid))) sendSignal(-pgid, signal);
}
