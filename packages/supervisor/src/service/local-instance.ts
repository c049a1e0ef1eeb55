import type { Failure } from '@port-daddy/client';
import { overlay, type Variables } from '@port-daddy/config';
import { type SecondTry, secondTryFor, telling } from '@port-daddy/diagnosis';
import {
  describePortOwner,
  isAlive,
  isPortFree,
  never,
  type ProcessInfo,
  race,
  shellQuote,
  sleep,
} from '@port-daddy/system';
import type { CheckResult } from '../health/probes.ts';
import { untilWrongPortIsEvident, type WrongPort } from '../health/wrong-port.ts';
import type { Run } from '../run/run.ts';
import type { Command, Program } from '../run/script.ts';
import { runShellCommand } from '../run/shell-command.ts';
import { type Termination, terminate } from '../run/terminate.ts';
import { Evidence } from './evidence.ts';
import { Examiner } from './examiner.ts';
import { advise } from './explain.ts';
import { DEFAULT_HEALTH_TIMEOUT, type Instance, type InstanceRecord, remindWhileWaiting } from './instance.ts';
import { portsOf } from './launch.ts';
import type { Surroundings } from './surroundings.ts';
import { terminalVariables, watchForPrompts } from './terminal.ts';

const OWN_PORT_VARIABLES = ['APP_PORT', 'SERVER_PORT', 'HTTP_PORT', 'LISTEN_PORT'];
const DAEMON_POLL_MS = 300;
const CLEANUP_TIMEOUT_MS = 30_000;

const onTerminal = ({ cmd, env }: Command): Command => ({ cmd, env: overlay(env, terminalVariables(env)) });

/** A service's command, running on this machine. */
export class LocalInstance implements Instance {
  private readonly examiner: Examiner;
  private readonly evidence: Evidence;
  private daemon?: ProcessInfo;
  private isAdopted = true;
  /** It outlived an earlier daemon and PM2, or more likely did not. */
  stranded = false;
  prompt?: string;
  /** The scripts to launch in place of its command. */
  direct?: Program;
  /** A line of pd's own, with which its output begins. */
  preface?: string;

  constructor(
    readonly run: Run,
    readonly record: InstanceRecord,
    private readonly around: Surroundings,
  ) {
    const examined = { ...around, run, record };
    this.evidence = new Evidence(examined);
    this.examiner = new Examiner(examined, this.evidence, () => this.helperEnv());
    around.log.attach(run.output);
  }

  get pid(): number | undefined {
    return this.run.pid ?? this.daemon?.pid;
  }

  get building(): string | undefined {
    return this.record.wasHealthy ? undefined : this.examiner.builds?.tool;
  }

  get complaints(): Instance['complaints'] {
    return this.examiner.complaints;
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
    const program = this.direct ?? { steps: [{ cmd, env: overlay(env, this.record.launch.env) }] };
    const preface = this.preface ? [{ cmd: `command echo ${shellQuote(`pd: ${this.preface}`)}`, env: {} }] : [];
    const steps = [...preface, ...program.steps];
    this.direct = undefined;
    this.isAdopted = false;
    return this.run.launch(id, {
      ...program,
      steps: this.run.terminal ? steps.map(onTerminal) : steps,
      cwd,
      stopSignal,
      stopTimeout,
      spool: this.around.log.spoolFile,
    });
  }

  async untilReady(signal: AbortSignal): Promise<Failure | undefined> {
    const { spec, observer } = this.around;
    const { healthTimeout } = this.record.launch;
    const seconds = healthTimeout ?? (spec.task ? Number.POSITIVE_INFINITY : DEFAULT_HEALTH_TIMEOUT);
    let wrongPort: WrongPort | undefined;
    const onSuspicion = (finding: WrongPort) => {
      wrongPort = finding;
      observer.notify(`It ${finding.reason}. ${finding.hint ?? ''}`);
    };
    const describeWait = () =>
      this.building ? undefined : this.evidence.describeWait(this.examiner.lastCheck?.detail);
    const failure = await race<Failure | undefined>(
      signal,
      async (scope) => {
        const { code } = await this.run.ended();
        scope.throwIfAborted();
        if (spec.task && code === 0) return undefined;
        return this.daemonized ? never() : this.evidence.explainExit();
      },
      (scope) => (spec.task ? never() : this.untilCheckPasses(scope)),
      async (scope) => {
        const { build } = await this.examiner.untilOverdue(seconds * 1000, scope);
        if (build) return this.evidence.explainBuild(seconds, build);
        return this.evidence.explainTimeout(seconds, this.examiner.lastCheck?.detail, wrongPort);
      },
      async (scope) => {
        // pd has chosen the ports of a preset or a container, and their servers open others for their own ends.
        const isOwnChoice = spec.source.type === 'image' || (spec.source.type === 'preset' && !spec.source.cmd);
        if (spec.port === undefined || !this.examiner.probe || isOwnChoice) return never();
        const finding = await untilWrongPortIsEvident(
          {
            ...{ run: this.run, port: spec.port, expected: portsOf(spec), onSuspicion },
            isNamed: (port) => OWN_PORT_VARIABLES.some((name) => spec.env[name] === String(port)),
            isBuilding: () => this.building !== undefined,
            hintFor: (actual) => advise(this.evidence.setting([]), { type: 'wrong port', actual }),
          },
          scope,
        );
        // Whoever set a time-out of their own gets all of it.
        return healthTimeout === undefined ? { ...finding, output: telling(this.evidence.output()) } : never();
      },
      (scope) => (spec.task ? never() : remindWhileWaiting(describeWait, observer, scope)),
      (scope) => watchForPrompts({ run: this.run, log: this.around.log, task: spec.task }, this.onPrompt, scope),
    ).finally(() => this.onPrompt(undefined));
    this.around.log.drain(false);
    this.record.wasHealthy = !failure;
    return failure;
  }

  secondTry(): SecondTry | undefined {
    const { task, setUp, source } = this.around.spec;
    if (!task || source.type !== 'command' || !this.run.exit?.code) return undefined;
    return secondTryFor(this.evidence.setting(this.evidence.output()), setUp !== undefined);
  }

  async untilGone(signal: AbortSignal): Promise<Failure> {
    await this.run.ended();
    // An end that was asked for needs no explanation.
    signal.throwIfAborted();
    if (!this.daemonized) return this.evidence.explainExit();
    // Health decides, but the daemon's own end is the earliest moment to ask it.
    for (;;) {
      const daemon = await this.findDaemon();
      if (daemon) while (await isAlive(daemon)) await sleep(DAEMON_POLL_MS, signal);
      if (daemon && (await this.findDaemon())) continue;
      const result = this.examiner.probe ? await this.check(signal) : { ok: !daemon, detail: undefined };
      if (result.ok) return never();
      return { reason: 'is no longer running', lastCheck: result.detail, output: telling(this.evidence.output()) };
    }
  }

  /** Its pid is not stored, and the first report after an adoption must have it. */
  async recallDaemon(): Promise<void> {
    if (this.record.launch.shutdownCmd !== undefined && !(await this.run.isRunning())) await this.findDaemon();
  }

  untilCrash(signal: AbortSignal): Promise<Failure> {
    return this.examiner.untilCrash(signal);
  }

  async untilMended(signal: AbortSignal): Promise<Failure | undefined> {
    const crash = await this.examiner.untilMended(signal);
    if (!crash && !this.examiner.probe) this.around.observer.onCheck(await this.check());
    return crash;
  }

  request(timeoutMs: number, signal?: AbortSignal) {
    return this.examiner.request(timeoutMs, signal);
  }

  async check(signal?: AbortSignal): Promise<CheckResult> {
    // A probe would pass for a client, and keep it from ever being idle.
    const mayIdle = this.around.spec.adHoc?.adHoc?.idleTimeoutMs !== undefined;
    const { probe } = this.examiner;
    if (probe && !mayIdle) return this.examiner.check(probe, signal);
    const ok = this.daemonized || this.run.exit === undefined;
    return { ok, detail: ok ? 'it is running' : 'it has ended', latencyMs: 0 };
  }

  processes(): Promise<ProcessInfo[]> {
    return this.run.serviceProcesses();
  }

  isBusy(): Promise<boolean> {
    return this.run.isBusy();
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

  private readonly onPrompt = (prompt: string | undefined): void => {
    const { spec, observer } = this.around;
    this.prompt = prompt;
    if (prompt !== undefined) observer.notify(`Waiting for input? Answer with "pd attach ${spec.name}": ${prompt}`);
  };

  /** A `pg_ctl start` that failed may have met someone else's server, which `pg_ctl stop` must then leave alone. */
  private async hasSomethingToShutDown(): Promise<boolean> {
    if (this.stranded)
      return (await this.processes()).length > 0 || (this.examiner.probe !== undefined && (await this.check()).ok);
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
    await this.examiner.untilCheckPasses(signal, !this.isAdopted);
    if (!this.examiner.probe) this.around.observer.onCheck(await this.check());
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
}
