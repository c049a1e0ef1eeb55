import fs from 'node:fs';
import {
  type Crash,
  EXAMINED_LINES,
  errorLine,
  OutputSigns,
  type PortState,
  recogniseCrash,
  type Watcher,
  watchersAmong,
} from '@port-daddy/diagnosis';
import type { ServiceLog } from '@port-daddy/logs';
import { commandLines, Mutex, Notifier, never, onTheBeat, race, sendSignal, sleep } from '@port-daddy/system';
import { processKey } from '../run/process-table.ts';
import type { Run } from '../run/run.ts';

export interface SeenCrash {
  watcher?: string;
  output: string[];
}

export interface Watched {
  run: Run;
  log: ServiceLog;
  logStart: number;
  hasPort: boolean;
  portState(signal: AbortSignal): Promise<PortState>;
  wasHealthy(): boolean;
  notify(message: string): void;
}

const PAUSE_MS = 250;
const TICK_MS = 1000;
/** A process takes a moment to end after its last words. */
const ALERT_MS = 3000;
/** An app that lives this long is no generator, whose end would be all right. */
const RESIDENT_MS = 5000;
/** A dead app that its watcher has not reaped still takes signals. */
const ZOMBIE_LOOK_MS = 4000;
const IDLE_SHARE = 0.25;
const WORTH_A_NOTICE_MS = 3000;

/**
 * Follows a service's output and processes for an app that has died under a watcher. The process table is only read
 * when there is a reason, so a quiet service without a watcher costs nothing.
 */
export class CrashWatch {
  private readonly signs = new OutputSigns();
  private readonly mutex = new Mutex();
  private readonly nudges = new Notifier();
  private readonly commands = new Map<string, string>();
  /** When each process of an app was first seen. */
  private apps = new Map<number, number>();
  private readonly residents = new Set<number>();
  private watchers: Watcher[] = [];
  private cursor: number;
  private alertUntil = 0;
  /** Whether its processes have been looked at since it became healthy. */
  private knowsWatchers = false;
  private load = { at: performance.now(), cpuMs: 0, busy: true };
  private suspicion?: Crash & { since: number; told?: boolean };
  private reported?: { at: number; error?: string };

  constructor(private readonly watched: Watched) {
    this.cursor = watched.logStart;
  }

  /** Its check has begun to fail. */
  alert(): void {
    this.alertUntil = performance.now() + ALERT_MS;
    this.nudges.notify();
  }

  async untilCrash(signal: AbortSignal): Promise<SeenCrash> {
    for (;;) {
      await this.untilNews(signal);
      if (this.readOutput() && this.mayHaveEnded()) this.alertUntil = performance.now() + ALERT_MS;
      if (!this.hasReasonToLook()) continue;
      await this.look(signal);
      const { suspicion } = this;
      if (!suspicion) continue;
      const [output, heldMs] = [[...this.signs.lines], performance.now() - suspicion.since];
      const error = errorLine(output);
      if (heldMs >= suspicion.patienceMs) {
        this.reported = { at: Date.now(), error };
        return { watcher: suspicion.watcher, output };
      }
      if (suspicion.told || !error || suspicion.patienceMs < WORTH_A_NOTICE_MS) continue;
      suspicion.told = true;
      this.watched.notify(`It may have crashed: ${error}`);
    }
  }

  /** After a crash: returns when its app runs again, or has failed in another way. */
  async untilRestart(signal: AbortSignal): Promise<void> {
    this.reported ??= { at: Date.now() };
    for (;;) {
      if (this.blamedFileChanged()) this.signs.forget();
      await this.look(signal);
      const error = errorLine(this.signs.lines);
      if (!this.suspicion || (error !== undefined && error !== this.reported.error)) return;
      await this.untilNews(signal);
    }
  }

  /** Whether a watcher has yet to start its app, or has only just done so. */
  async awaitsApp(signal: AbortSignal): Promise<boolean> {
    await this.look(signal);
    const isYoung = (app: number) => performance.now() - (this.apps.get(app) ?? 0) < RESIDENT_MS;
    return !this.signs.showsFinish && this.watchers.some(({ isHost, apps }) => !isHost && apps.every(isYoung));
  }

  /** For a service whose check has passed, which a watcher alone can make it do. */
  async untilAboveSuspicion(signal: AbortSignal): Promise<void> {
    this.watched.log.drain(false);
    this.readOutput();
    const { verdict, showsDeath, showsError } = this.signs;
    if (verdict || showsDeath || showsError || this.reported) {
      await this.look(signal, true);
      for (; this.suspicion; await this.look(signal, true)) await sleep(PAUSE_MS, signal);
    }
    this.reported = undefined;
    this.knowsWatchers = false;
    this.nudges.notify();
  }

  private async untilNews(signal: AbortSignal): Promise<void> {
    const { log } = this.watched;
    const isAlert = () => (this.suspicion !== undefined && !this.reported) || performance.now() < this.alertUntil;
    if (!isAlert()) {
      const ticks = () =>
        !this.knowsWatchers || this.suspicion !== undefined || this.watchers.some(({ isHost }) => !isHost);
      await race<unknown>(
        signal,
        (scope) => log.changes.until(() => log.archive.end > this.cursor, scope),
        (scope) => this.nudges.until(isAlert, scope),
        (scope) => this.nudges.until(ticks, scope).then(() => sleep(onTheBeat(TICK_MS), scope)),
      );
    }
    await sleep(onTheBeat(PAUSE_MS), signal);
  }

  private readOutput(): boolean {
    const { log } = this.watched;
    if (log.archive.end <= this.cursor) return false;
    const lines = log.lastLines(EXAMINED_LINES, this.cursor);
    this.cursor = log.archive.end;
    return this.signs.read(lines);
  }

  /** Whether the output could be that of an end which the processes that it knows would not show. */
  private mayHaveEnded(): boolean {
    const { verdict, endsWith, bunError } = this.signs;
    if (!this.knowsWatchers || endsWith) return true;
    return this.watchers.some(({ name, isHost, apps }) => verdict === name || (isHost ? bunError : apps.length === 0));
  }

  private hasReasonToLook(): boolean {
    const now = performance.now();
    let lostApp = false;
    for (const { pid, apps, isHost } of this.watchers) {
      for (const app of isHost ? [] : apps) {
        if (!sendSignal(app, 0)) lostApp = true;
        else if (now - (this.apps.get(app) ?? now) >= RESIDENT_MS) this.residents.add(pid);
      }
    }
    if (lostApp) this.alertUntil = now + ALERT_MS;
    const age = now - this.load.at;
    const mayHideEnd = this.watchers.some(({ reapsLate }) => reapsLate);
    // All services take their routine looks just after a tick, so that one snapshot serves them.
    const isTurn = now % TICK_MS < TICK_MS / 2 ? now % TICK_MS >= PAUSE_MS / 2 : age >= 2 * TICK_MS;
    const isDue = this.knowsWatchers ? mayHideEnd && age >= ZOMBIE_LOOK_MS : isTurn && age >= TICK_MS / 2;
    return isDue || this.suspicion !== undefined || now < this.alertUntil;
  }

  /** Bun says nothing when it reloads, and keeps its process. */
  private blamedFileChanged(): boolean {
    if (!this.signs.bunError) return false;
    const files = this.signs.lines.flatMap(
      (line) => /(?:^ +at (?:\S+ \()?| from ['"])(\/[^:'"]+)/.exec(line)?.[1] ?? [],
    );
    const changedAt = (file: string) => (fs.existsSync(file) ? fs.statSync(file).mtimeMs : 0);
    return files.some((file) => changedAt(file) > (this.reported?.at ?? 0));
  }

  private look(signal: AbortSignal, assumesIdle = false): Promise<void> {
    return this.mutex.run(async () => {
      const { watched, signs } = this;
      signal.throwIfAborted();
      const isIdle = (await this.readProcesses()) || assumesIdle || this.reported !== undefined;
      // Its own end is on its way, and has another explanation.
      if (watched.run.exit && watched.run.exit.code !== 0) return race(signal, never);
      watched.log.drain(false);
      this.readOutput();
      const judge = (port: PortState) => {
        const wasResident = this.watchers.some(({ pid, apps }) => apps.length === 0 && this.residents.has(pid));
        const hasRun = wasResident || (port === 'closed' && watched.wasHealthy());
        return recogniseCrash({ signs, watchers: this.watchers, port, isIdle, hasRun });
      };
      // The port is only asked when its answer could matter.
      const crash = watched.hasPort ? judge('closed') && judge(await watched.portState(signal)) : judge('none');
      const earlier = this.suspicion;
      const continues = earlier && crash && crash.patienceMs >= earlier.patienceMs;
      this.suspicion = crash && { ...crash, ...(continues ? { ...earlier, ...crash } : { since: performance.now() }) };
    });
  }

  /** Returns whether they are idle. */
  private async readProcesses(): Promise<boolean> {
    const isHealthy = this.watched.wasHealthy();
    const processes = await this.watched.run.serviceProcesses();
    // A process gets other arguments when it execs, which mostly changes its name too.
    const keyOf = (info: (typeof processes)[number]) => `${processKey(info)} ${info.name}`;
    const known = new Map(this.commands);
    const unread = processes.filter((info) => !this.knowsWatchers || !known.has(keyOf(info)));
    const read = await commandLines(unread.map(({ pid }) => pid));
    this.commands.clear();
    const members = processes.map((info) => {
      const command = read.get(info.pid) ?? known.get(keyOf(info)) ?? '';
      this.commands.set(keyOf(info), command);
      return { pid: info.pid, ppid: info.ppid, command };
    });
    const wereBare = this.watchers.filter(({ apps, isHost }) => !isHost && apps.length === 0).map(({ pid }) => pid);
    this.watchers = watchersAmong(members, this.signs.reloader);
    if (
      this.reported &&
      this.suspicion &&
      this.watchers.some(({ pid, apps }) => wereBare.includes(pid) && apps.length > 0)
    )
      this.signs.forget();

    const at = performance.now();
    this.apps = new Map(this.watchers.flatMap(({ apps }) => apps).map((pid) => [pid, this.apps.get(pid) ?? at]));
    this.knowsWatchers = isHealthy;
    const before = this.load;
    this.load = {
      at,
      cpuMs: processes.reduce((sum, { cpuMs }) => sum + cpuMs, 0),
      busy: processes.some(({ busy }) => busy),
    };
    // A watcher that polls its files is busy now and then.
    return (
      !(before.busy && this.load.busy) && this.load.cpuMs - before.cpuMs <= Math.max(20, (at - before.at) * IDLE_SHARE)
    );
  }
}
