import { cleanLine } from '@port-daddy/system';
import { RESTART } from '../crashes/signs.ts';
import type { Peer } from '../scene.ts';
import { KINDS, TRIGGER } from './kinds.ts';

/** The latest line of one kind. Stored, so fields may only be added. */
export interface Complaint {
  kind: string;
  line: string;
  /** What the line is about, such as a table or a port. */
  subject: string;
  /** When such a line was first logged, and when last. */
  since: number;
  at: number;
}

/** A database's own log repeats what its clients did wrong, and a statement that allows for the lack is no fault. */
const NOT_ITS_OWN_FAULT = /\[\d+\] (\S+ )?(ERROR|FATAL|LOG|DETAIL): {2}|\bNOTICE\b|, skipping|\bif (not )?exists\b/i;
/** Hibernate drops each table before it makes it, and logs a trace for every one that was not there. */
const DROPS_BLINDLY = /Error executing DDL "\s*(alter table .* drop |drop )/;
const TRACE_MS = 1000;
const AROUND = 250;
/** These print the errors of others, or errors that are meant. */
const RELAYS =
  /^(\S*\/)?(tail|journalctl|docker(-compose)?|podman|kubectl)\s|\b(vitest|jest|pytest|ptw|rspec)\b|\stest(\s|$)/;

/** Whether the output of this command speaks of the app itself. */
export const speaksForItself = (cmd: string) => !RELAYS.test(cmd);

const kindOf = ({ kind }: Complaint) => KINDS.find(({ id }) => id === kind);

/** A line of JSON can be long, and have its error anywhere. */
function excerpt(line: string, at: number): string {
  return cleanLine(line.slice(Math.max(0, at - AROUND), at + AROUND), false).trim();
}

/** What a running service's output complains of, and has not taken back. */
export class Complaints {
  private excusedUntil = 0;

  constructor(public standing: Complaint[] = []) {}

  /** Takes whole lines that were logged at one time. */
  read(text: string, at: number): void {
    if (this.standing.length === 0 && !TRIGGER.test(text)) return;
    for (const line of text.split('\n')) {
      const found = line.search(TRIGGER);
      if (found >= 0) this.note(excerpt(line, found), at);
      else if (this.standing.length > 0 && line) this.retract(excerpt(line, AROUND));
    }
  }

  /** Drops those that a task has put right since, and gives those that no task is about to. */
  unmended(peers: readonly Peer[]): Complaint[] {
    const mendersOf = (complaint: Complaint) =>
      peers.filter((peer) => peer.task && kindOf(complaint)?.isMendedBy?.(peer));
    this.standing = this.standing.filter((each) => !mendersOf(each).some(({ ranAt = 0 }) => ranAt >= each.at));
    return this.standing.filter((each) => !mendersOf(each).some(({ isUnderWay }) => isUnderWay));
  }

  private note(line: string, at: number): void {
    if (DROPS_BLINDLY.test(line)) this.excusedUntil = at + TRACE_MS;
    if (NOT_ITS_OWN_FAULT.test(line)) return;
    for (const { id, symptoms, cure, isHarmless } of KINDS) {
      const match = symptoms.map((symptom) => symptom.exec(line)).find(Boolean);
      if (!match) continue;
      const subject = match.slice(1).find((group) => group !== undefined) ?? '';
      const isExcused = id === 'table' && at < this.excusedUntil;
      if (isExcused || isHarmless?.(subject) || cure.test(line)) return;
      const since = this.standing.find(({ kind }) => kind === id)?.since ?? at;
      this.standing = [...this.standing.filter(({ kind }) => kind !== id), { kind: id, line, subject, since, at }];
      return;
    }
  }

  private retract(line: string): void {
    // Django names its unapplied migrations before it says that it starts.
    const isRestart = RESTART.test(line) && !line.includes('Starting development server');
    this.standing = isRestart ? [] : this.standing.filter((each) => !kindOf(each)?.cure.test(line));
  }
}

/** Such as "logs that a table is missing". */
export const reasonFor = (complaint: Complaint) => `logs that ${kindOf(complaint)?.says ?? 'something is wrong'}`;
