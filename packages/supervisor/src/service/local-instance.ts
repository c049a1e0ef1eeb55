import type { Failure } from '@port-daddy/client';
import { overlay, type Variables } from '@port-daddy/config';
import type { ServiceLog } from '@port-daddy/logs';
import {
  describePortOwner,
  isAlive,
  isPortFree,
  never,
  type ProcessInfo,
  race,
  sleep,
  stayAwakeFor,
} from '@port-daddy/system';
import { HEALTH_POLICY } from '../health/policy.ts';
import { type CheckResult, type Probe, runProbe } from '../health/probes.ts';
import {
  untilLogMatches,
  untilProbePasses,
  untilProbePassesOnOutput,
  untilSettledDown,
  untilUnderWay,
} from '../health/readiness.ts';
import { untilWrongPortIsEvident, type WrongPort } from '../health/wrong-port.ts';
import type { Run, RunRecord } from '../run/run.ts';
import { runShellCommand } from '../run/shell-command.ts';
import { type Termination, terminate } from '../run/terminate.ts';
import { EXAMINED_LINES, explainExit, explainTimeout, telling } from './diagnosis.ts';
import { DEFAULT_HEALTH_TIMEOUT, type Instance, type Observer, remindWhileWaiting } from './instance.ts';
import { type Launch, portsOf, probeFor } from './launch.ts';
import type { ServiceSpec } from './spec.ts';

/** What a later daemon needs to adopt an instance. Stored, so fields may only be added. */
export interface InstanceRecord {
  run: RunRecord;
  launch: Launch;
  /** Where its output begins in the archive. */
  logStart: number;
  wasHealthy: boolean;
}

export interface Surroundings {
  spec: ServiceSpec;
  root: string;
  log: ServiceLog;
  observer: Observer;
}

const DAEMON_POLL_MS = 300;
const CLEANUP_TIMEOUT_MS = 30_000;

/** A service's command, running on this machine. */
export class LocalInstance implements Instance {
  private readonly probe?: Probe;
  private lastCheck?: CheckResult;
  private daemon?: ProcessInfo;
  /** It outlived an earlier daemon and PM2, or more likely did not. */
  stranded = false;

  constructor(
    readonly run: Run,
    readonly record: InstanceRecord,
    private readonly around: Surroundings,
  ) {
    this.probe = probeFor(record.launch, around.spec, () => this.helperEnv());
    around.log.attach(run.output);
  }

  get pid(): number | undefined {
    return this.run.pid ?? this.daemon?.pid;
  }

  get startedAt(): number {
    return this.run.record.startedAt;
  }

  get daemonized(): boolean {
    return this.run.exit?.code === 0 && this.record.launch.shutdownCmd !== undefined;
  }

  launch(): Promise<void> {
    const { id, cwd, env, stopTimeout } = this.around.spec;
    const { cmd, stopSignal } = this.record.launch;
    return this.run.launch(id, {
      cmd,
      cwd,
      env: overlay(env, this.record.launch.env),
      stopSignal,
      stopTimeout,
      spool: this.around.log.spoolFile,
    });
  }

  async untilReady(signal: AbortSignal): Promise<Failure | undefined> {
    const { spec, observer } = this.around;
    const { cmd, healthTimeout } = this.record.launch;
    const seconds = healthTimeout ?? (spec.task ? Number.POSITIVE_INFINITY : DEFAULT_HEALTH_TIMEOUT);
    let wrongPort: WrongPort | undefined;
    const onSuspicion = (finding: WrongPort) => {
      wrongPort = finding;
      observer.notify(`It ${finding.reason}. ${finding.hint}`);
    };
    const failure = await race<Failure | undefined>(
      signal,
      async () => {
        const { code } = await this.run.ended();
        if (spec.task && code === 0) return undefined;
        return this.daemonized ? never() : this.explainExit();
      },
      (scope) => (spec.task ? never() : this.untilCheckPasses(scope)),
      async (scope) => {
        await stayAwakeFor(seconds * 1000, scope);
        const timeout = explainTimeout(spec, seconds, this.lastCheck, this.output());
        return wrongPort
          ? { ...timeout, reason: `${timeout.reason}; it ${wrongPort.reason}`, hint: wrongPort.hint }
          : timeout;
      },
      async (scope) => {
        if (spec.port === undefined || !this.probe) return never();
        const finding = await untilWrongPortIsEvident(
          { run: this.run, cmd, port: spec.port, expected: portsOf(spec), onSuspicion },
          scope,
        );
        // Whoever set a time-out of their own gets all of it.
        return healthTimeout === undefined ? { ...finding, output: telling(this.output()) } : never();
      },
      (scope) =>
        spec.task ? never() : remindWhileWaiting(() => this.lastCheck?.detail ?? 'no answer yet', observer, scope),
    );
    this.around.log.drain(false);
    this.record.wasHealthy = !failure;
    return failure;
  }

  async untilGone(signal: AbortSignal): Promise<Failure> {
    await this.run.ended();
    if (!this.daemonized) return this.explainExit();
    // Health decides, but the daemon's own end is the earliest moment to ask it.
    for (;;) {
      const daemon = await this.findDaemon();
      if (daemon) while (await isAlive(daemon)) await sleep(DAEMON_POLL_MS, signal);
      if (daemon && (await this.findDaemon())) continue;
      const result = this.probe ? await this.check(signal) : { ok: !daemon, detail: undefined };
      if (result.ok) return never();
      return { reason: 'is no longer running', lastCheck: result.detail, output: telling(this.output()) };
    }
  }

  async check(signal?: AbortSignal): Promise<CheckResult> {
    // A probe would pass for a client, and keep it from ever being idle.
    const mayIdle = this.around.spec.adHoc?.adHoc?.idleTimeoutMs !== undefined;
    if (this.probe && !mayIdle) return runProbe(this.probe, HEALTH_POLICY.timeoutMs, signal);
    const ok = this.daemonized || this.run.exit === undefined;
    return { ok, detail: ok ? 'it is running' : 'it has ended', latencyMs: 0 };
  }

  processes(): Promise<ProcessInfo[]> {
    return this.run.serviceProcesses();
  }

  async end(force?: AbortSignal): Promise<Termination> {
    const { spec, log, observer } = this.around;
    const { shutdownCmd: command, stopSignal: signal, stopsItsChildren, cleanupCmd } = this.record.launch;
    const shell = () => ({ cwd: spec.cwd, env: this.helperEnv() });
    const shutdown = command && (await this.hasSomethingToShutDown()) ? { ...shell(), command } : undefined;
    const ending = await terminate(this.run, {
      signal,
      stopsItsChildren,
      timeout: spec.stopTimeout,
      shutdown,
      force,
      notify: observer.notify,
    });
    const cleanup = cleanupCmd ? await runShellCommand(cleanupCmd, shell(), CLEANUP_TIMEOUT_MS) : undefined;
    if (cleanup && !cleanup.ok) observer.notify(`Cleaning up after it ${cleanup.detail}`);
    await this.run.release();
    log.detach();
    if (this.record.wasHealthy && !this.stranded) for (const port of portsOf(spec)) await this.untilFree(port);
    return ending;
  }

  /** A `pg_ctl start` that failed may have met someone else's server, which `pg_ctl stop` must then leave alone. */
  private async hasSomethingToShutDown(): Promise<boolean> {
    if (this.stranded)
      return (await this.processes()).length > 0 || (this.probe !== undefined && (await this.check()).ok);
    return this.record.wasHealthy || !this.run.exit?.code;
  }

  private async untilFree(port: number): Promise<void> {
    for (let attempt = 0; attempt < 40; attempt++) {
      if (await isPortFree(port)) return;
      await sleep(25);
    }
    this.around.observer.notify(
      `Port ${port} is still held by ${await describePortOwner(port)}, which pd did not start.`,
    );
  }

  private async untilCheckPasses(signal: AbortSignal): Promise<undefined> {
    const { probe } = this;
    const { check } = this.record.launch;
    const onResult = (result: CheckResult) => {
      this.lastCheck = result;
      this.around.observer.onCheck(result);
    };
    if (probe) {
      await race(
        signal,
        (scope) => untilProbePasses(probe, onResult, scope),
        (scope) =>
          probe.mode === 'command' ? never() : untilProbePassesOnOutput(probe, this.around.log, onResult, scope),
      );
    } else if (check?.mode === 'log') {
      onResult({ ok: false, detail: `no line of its output matches /${check.pattern}/`, latencyMs: 0 });
      await untilLogMatches(this.around.log, this.record.logStart, check.pattern, this.around.observer.notify, signal);
    } else if (check?.mode === 'none') await untilUnderWay(this.run, signal);
    else await untilSettledDown(this.run, signal);
    if (!this.probe) onResult(await this.check());
    if (await this.run.isRunning()) return undefined;
    // A service whose process died is never healthy, whoever answered.
    await this.run.ended();
    if (!this.daemonized) return never();
    await this.findDaemon();
    return undefined;
  }

  private async findDaemon(): Promise<ProcessInfo | undefined> {
    const processes = await this.processes();
    this.daemon = processes.find(({ ppid }) => !processes.some(({ pid }) => pid === ppid));
    return this.daemon;
  }

  private helperEnv(): Variables {
    return overlay(this.around.spec.env, this.record.launch.env, this.run.markHelper());
  }

  private output(): string[] {
    this.around.log.drain(true);
    return this.around.log.lastLines(EXAMINED_LINES, this.record.logStart);
  }

  private async explainExit(): Promise<Failure> {
    const exit = await this.run.ended();
    const leftBehind = exit.code === 0 ? await this.processes() : [];
    const { spec, root } = this.around;
    return explainExit({ spec, root, exit, leftBehind, wasHealthy: this.record.wasHealthy, output: this.output() });
  }
}
