import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { errorCode, errorMessage, PortDaddyError } from '@port-daddy/system';
import type { FileWatch } from './file-watch.ts';
import { type Change, OwnWrites } from './own-writes.ts';

export interface WatchListener {
  onChange(file: string): void;
  notify(message: string): void;
}

const QUIET_MS = 200;
/** A file that never stops changing must not hold back the others. */
const LONGEST_BURST_MS = 2000;
const SUSPECT_QUIET_MS = 2000;
const MOST_DIGESTS = 20;
const LARGEST_DIGESTED = 4 * 1024 * 1024;

function digestOf(file: string): string | undefined {
  try {
    const stat = fs.statSync(file);
    if (!stat.isFile() || stat.size > LARGEST_DIGESTED) return undefined;
    return createHash('sha256').update(fs.readFileSync(file)).digest('base64');
  } catch {
    return undefined;
  }
}

function adviceFor(error: unknown): string {
  if (error instanceof PortDaddyError) return ` ${error.details.hint}`;
  if (errorCode(error) === 'ENOSPC') return ' Narrow its "watch", or raise fs.inotify.max_user_watches.';
  return errorCode(error) === 'EMFILE' ? ' Narrow its "watch".' : '';
}

/** Decides when a service's files call for a restart. It lasts across the service's restarts. */
export class ServiceWatch {
  private readonly ownWrites = new OwnWrites();
  private readonly said = new Set<string>();
  private readonly burst = new Map<string, Change>();
  private burstBegan = 0;
  private cwd = '';
  private files?: Promise<FileWatch | undefined>;
  private timer?: NodeJS.Timeout;
  private held?: NodeJS.Timeout;
  /** Absent for a start that an earlier daemon made. */
  private start?: { launchedAt: number; settledAt?: number };

  constructor(private readonly listener: WatchListener) {}

  /** Changes are seen from then on. */
  get ready(): Promise<void> | undefined {
    return this.files?.then((files) => files?.ready);
  }

  open(cwd: string, globs: string[]): void {
    this.close();
    if (globs.length === 0) return;
    this.cwd = cwd;
    const onChange = (file: string) => this.files === files && this.gather(file);
    let failed = false;
    const onError = (error: unknown) => {
      if (!failed) this.listener.notify(`Its files cannot be watched: ${errorMessage(error)}.${adviceFor(error)}`);
      failed = true;
    };
    const files: Promise<FileWatch | undefined> = import('./file-watch.ts').then(
      ({ FileWatch }) => new FileWatch(cwd, globs, { onChange, onError }),
      (error) => void onError(error),
    );
    this.files = files;
  }

  /** Call it with every phase that the service enters. */
  follow(phase: string): void {
    if (phase === 'starting') {
      // It is about to read its files as they are now.
      this.forget();
      this.ownWrites.nextStart();
      this.start = { launchedAt: performance.now() };
    } else if (phase === 'waiting' || phase === 'blocked') this.start = undefined;
    else if (this.start) this.start.settledAt ??= performance.now() - this.start.launchedAt;
  }

  close(): void {
    this.forget();
    void this.files?.then((files) => files?.close());
    this.files = undefined;
  }

  private forget(): void {
    clearTimeout(this.timer);
    clearTimeout(this.held);
    this.burst.clear();
  }

  private gather(file: string): void {
    const now = performance.now();
    if (this.burst.size === 0) this.burstBegan = now;
    const { launchedAt = 0, settledAt } = this.start ?? {};
    if (!this.burst.has(file)) this.burst.set(file, { file, at: now - launchedAt, settledAt });
    clearTimeout(this.timer);
    this.timer = setTimeout(
      () => this.decide(),
      Math.min(QUIET_MS, Math.max(0, this.burstBegan + LONGEST_BURST_MS - now)),
    );
  }

  private decide(): void {
    const judged = [...this.burst.values()].map((change, index) => {
      const digest = index < MOST_DIGESTS ? digestOf(path.resolve(this.cwd, change.file)) : undefined;
      return { file: change.file, verdict: this.start ? this.ownWrites.judge({ ...change, digest }) : 'foreign' };
    });
    this.burst.clear();
    const [own, suspect, foreign] = ['own', 'suspect', 'foreign'].map(
      (wanted) => judged.find(({ verdict }) => verdict === wanted)?.file,
    );
    if (own !== undefined) this.sayOnce(own);
    const file = foreign ?? suspect;
    if (file === undefined) return;
    clearTimeout(this.held);
    if (foreign === undefined) this.held = setTimeout(() => this.listener.onChange(file), SUSPECT_QUIET_MS);
    else this.listener.onChange(file);
  }

  private sayOnce(file: string): void {
    const key = path.dirname(file) + path.extname(file);
    if (this.said.has(key)) return;
    this.said.add(key);
    this.listener.notify(
      `Not restarting: it seems to write ${file} itself, at every start. Add "!${file}" to its "watch".`,
    );
  }
}
