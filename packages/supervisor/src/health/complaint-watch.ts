import type { Failure } from '@port-daddy/client';
import { type Complaint, Complaints, type Peer } from '@port-daddy/diagnosis';
import type { ServiceLog } from '@port-daddy/logs';
import { inspector, Mutex, type Notifier, never, onTheBeat, race, sleep } from '@port-daddy/system';

/** What has been read of a run's output. Stored, so fields may only be added. */
export interface Heard {
  cursor: number;
  complaints: Complaint[];
  /** The one that is on show. A later daemon may know too little of the stack to explain it as well. */
  shown?: { key: string; failure: Failure };
}

interface Watched {
  log: ServiceLog;
  record: { logStart: number; heard?: Heard };
  peers(): Peer[];
  /** Fires when a service of the stack changes state. */
  changes: Notifier;
  explain(complaint: Complaint): Promise<Failure>;
}

/** An app that will retry, or make what it lacks, does so at once. */
const GRACE_MS = 1500;
const PAUSE_MS = 500;
const PORT_LOOK_MS = 4000;
/** Of a flood, only the end is read. A fault that matters comes again. */
const MOST = { bytes: 256 * 1024, lines: 500 };

/** Follows a running service's output for lines that show that it cannot do its work. */
export class ComplaintWatch {
  private readonly complaints: Complaints;
  private readonly mutex = new Mutex();
  private cursor: number;
  private shown: Heard['shown'];

  constructor(private readonly watched: Watched) {
    const { heard, logStart } = watched.record;
    this.complaints = new Complaints(heard?.complaints);
    this.cursor = heard?.cursor ?? logStart;
    this.shown = heard?.shown;
  }

  /** What stands now. It is the same object for as long as it is the same fault. */
  current(): Promise<Failure | undefined> {
    return this.mutex.run(async () => {
      let complaint = await this.oldest();
      const youth = complaint ? Math.min(GRACE_MS, complaint.since + GRACE_MS - Date.now()) : 0;
      if (youth > 0) {
        await sleep(youth);
        complaint = await this.oldest();
      }
      const key = `${complaint?.kind} ${complaint?.since}`;
      if (this.shown?.key !== key) this.shown = complaint && { key, failure: await this.watched.explain(complaint) };
      this.keep();
      return this.shown?.failure;
    });
  }

  /** Returns when `current` may give something else. A quiet service without a complaint costs nothing. */
  async untilNews(signal: AbortSignal): Promise<void> {
    const { log, changes } = this.watched;
    const { standing } = this.complaints;
    const { cursor } = this;
    let looks = 0;
    await race<unknown>(
      signal,
      async (scope) => {
        await log.changes.until(() => log.archive.end > cursor, scope);
        await sleep(onTheBeat(PAUSE_MS), scope);
      },
      (scope) => (standing.length > 0 ? changes.until(() => looks++ > 0, scope) : never()),
      (scope) => (standing.length > 0 ? sleep(onTheBeat(PORT_LOOK_MS), scope) : never()),
    );
  }

  /** For when the app is known to have begun anew, or to work again. */
  forget(): void {
    this.read();
    this.complaints.standing = [];
    this.keep();
  }

  /** The first is the likeliest cause of the others. */
  private async oldest(): Promise<Complaint | undefined> {
    this.read();
    const peers = this.watched.peers();
    const refused = this.complaints.standing.find(({ kind }) => kind === 'connection');
    if (refused && (await isAnswered(Number(refused.subject), peers)))
      this.complaints.standing = this.complaints.standing.filter((each) => each !== refused);
    return this.complaints.unmended(peers).toSorted((a, b) => a.since - b.since)[0];
  }

  private read(): void {
    const { log } = this.watched;
    log.drain(false);
    const { archive } = log;
    if (archive.end - this.cursor > MOST.bytes) this.cursor = Math.max(this.cursor, archive.seekBack(MOST.lines));
    while (this.cursor < archive.end) {
      const records = archive.read(this.cursor);
      for (const { lines, time } of records) this.complaints.read(lines.toString(), time);
      this.cursor = records.at(-1)?.end ?? archive.end;
    }
  }

  private keep(): void {
    this.watched.record.heard = { cursor: this.cursor, complaints: this.complaints.standing, shown: this.shown };
  }
}

/** A server that has come up since, or one of the stack's own, whose state says what there is to say. */
async function isAnswered(port: number, peers: Peer[]): Promise<boolean> {
  if (peers.some((peer) => peer.port === port)) return true;
  return (await inspector.listeners({ port }).catch(() => [])).length > 0;
}
