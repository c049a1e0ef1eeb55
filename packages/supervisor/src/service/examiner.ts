import type { Failure } from '@port-daddy/client';
import type { Variables } from '@port-daddy/config';
import { errorLine, meansNoRoute, type PortState, speaksForItself } from '@port-daddy/diagnosis';
import { never, race, sleep, stayAwakeFor } from '@port-daddy/system';
import type { Overdue } from '../health/build-patience.ts';
import { BuildWatch } from '../health/build-watch.ts';
import { ComplaintWatch } from '../health/complaint-watch.ts';
import { CrashWatch } from '../health/crash-watch.ts';
import { requestPage } from '../health/first-request.ts';
import { turnsOutSecure } from '../health/https.ts';
import { linger, lingerBriefly } from '../health/linger.ts';
import { HEALTH_POLICY } from '../health/policy.ts';
import { type CheckResult, hangsUp, type Probe, runProbe } from '../health/probes.ts';
import {
  untilLogMatches,
  untilProbePasses,
  untilProbePassesOnOutput,
  untilSettledDown,
  untilUnderWay,
} from '../health/readiness.ts';
import { strangerOn } from '../health/stranger.ts';
import type { Evidence } from './evidence.ts';
import { explainAnswer, explainComplaint, explainCrash } from './explain.ts';
import { probeFor } from './launch.ts';
import type { Examined } from './surroundings.ts';

const PORT_ANSWER_MS = 500;
const STRANGER_LOOK_MS = 1000;
/** The app that a build has made must stay running too. */
const AFTER_BUILD_MS = 1500;
/** Servers log an error around the time they answer, and some only afterwards. */
const LOG_LAG = { stepMs: 100, mostSteps: 5 };

/** Finds out whether the app of a local instance works: by its check, its first request, its watcher and its log. */
export class Examiner {
  readonly probe?: Probe;
  /** For a service that runs a command. */
  readonly builds?: BuildWatch;
  lastCheck?: CheckResult;
  private listener?: ComplaintWatch;
  private watch?: CrashWatch;
  private wasWell = true;

  constructor(
    private readonly examined: Examined,
    private readonly evidence: Evidence,
    helperEnv: () => Variables,
  ) {
    const { record, spec } = examined;
    const probe = probeFor(record.launch, spec, helperEnv);
    if (probe?.mode === 'tcp') probe.linger = lingerBriefly;
    if (probe?.mode === 'http') probe.scheme = record;
    this.probe = probe;
    if (!spec.task && spec.source.type === 'command') this.builds = new BuildWatch(examined);
  }

  /** Made on first use, when the record knows where its output begins. */
  get complaints(): ComplaintWatch | undefined {
    const { spec, record } = this.examined;
    const isApp = !spec.task && spec.source.type === 'command' && spec.kind !== 'infra';
    if (!isApp || record.launch.check?.mode === 'none' || !speaksForItself(record.launch.cmd)) return undefined;
    this.listener ??= new ComplaintWatch({
      ...this.examined,
      explain: (complaint) => explainComplaint(this.evidence.setting([]), complaint),
    });
    return this.listener;
  }

  /** Made on first use, when the record knows where its output begins. */
  private get crashes(): CrashWatch | undefined {
    const { run, log, record, spec, observer } = this.examined;
    if (spec.task || spec.source.type !== 'command') return undefined;
    this.watch ??= new CrashWatch({
      ...{ run, log, logStart: record.logStart, notify: observer.notify },
      hasPort: this.probe !== undefined,
      portState: (signal) => this.portState(signal),
      wasHealthy: () => record.wasHealthy,
    });
    return this.watch;
  }

  async check(probe: Probe, signal?: AbortSignal): Promise<CheckResult> {
    const result = await runProbe(probe, HEALTH_POLICY.timeoutMs, signal);
    if (this.wasWell && !result.ok) this.crashes?.alert();
    this.wasWell = result.ok;
    return result;
  }

  /** `portWasFree` says that it has only just been launched, so that a first probe would find nothing. */
  async untilCheckPasses(signal: AbortSignal, portWasFree = false): Promise<void> {
    const { run, log, record, spec, observer } = this.examined;
    const { check, cmd } = record.launch;
    let hasHungUp = false;
    const probe: Probe | undefined =
      this.probe?.mode === 'tcp' ? { ...this.probe, linger: (scope) => linger(run, hasHungUp, scope) } : this.probe;
    const onResult = (result: CheckResult) => {
      hasHungUp ||= probe?.mode === 'tcp' && result.detail === hangsUp(probe.port);
      this.lastCheck = result;
      observer.onCheck(result);
    };
    if (probe) {
      for (let isClosed = portWasFree; ; isClosed = false) {
        await race(
          signal,
          (scope) => untilProbePasses(probe, onResult, scope, isClosed),
          (scope) => (probe.mode === 'command' ? never() : untilProbePassesOnOutput(probe, log, onResult, scope)),
        );
        if (!(await this.waitedForStranger(onResult, signal))) break;
      }
    } else if (check?.mode === 'log' && !record.wasHealthy) {
      onResult({ ok: false, detail: `no line of its output matches /${check.pattern}/`, latencyMs: 0 });
      await untilLogMatches(log, record.logStart, check.pattern, observer.notify, signal);
    } else if (check?.mode === 'none') await untilUnderWay(run, signal);
    else await this.untilItStaysRunning(signal);
    await this.crashes?.untilAboveSuspicion(signal);
    if (spec.port === undefined || spec.source.type !== 'command' || spec.kind === 'infra' || probe?.mode === 'http')
      return;
    const output = this.evidence.lastLines();
    record.secure ||= await turnsOutSecure(spec.port, { cmd, cwd: spec.cwd, env: spec.env, output });
  }

  /** Returns when its start has had its time. A `healthTimeout` of the config covers the build too. */
  untilOverdue(limitMs: number, signal: AbortSignal): Promise<Overdue> {
    const { builds } = this;
    if (!builds) return stayAwakeFor(limitMs, signal).then(() => ({}));
    const isFixed = this.examined.record.launch.healthTimeout !== undefined;
    return isFixed ? builds.watchFor(limitMs, signal) : builds.untilOverdue(limitMs, signal);
  }

  async untilCrash(signal: AbortSignal): Promise<Failure> {
    const { crashes } = this;
    if (!crashes) return never();
    const crash = await crashes.untilCrash(signal);
    this.complaints?.forget();
    return explainCrash(this.evidence.setting([]), crash);
  }

  async untilMended(signal: AbortSignal): Promise<Failure | undefined> {
    const { run, record } = this.examined;
    await this.crashes?.untilRestart(signal);
    return race<Failure | undefined>(
      signal,
      (scope) => this.untilCrash(scope),
      async (scope) => {
        // A watcher may hold the port open itself, so that it says nothing of an app that is still loading.
        if (this.probe?.mode !== 'http' && this.probe?.mode !== 'command') await untilSettledDown(run, scope);
        await this.untilCheckPasses(scope);
        record.wasHealthy = true;
        return undefined;
      },
    );
  }

  async request(timeoutMs: number, signal?: AbortSignal): Promise<Failure | 'good' | 'unanswered'> {
    const { spec, log, record } = this.examined;
    const { port, firstRequest } = spec;
    if (port === undefined || !firstRequest) return 'good';
    log.drain(false);
    const from = log.archive.end;
    const answer = await race(
      signal,
      (scope) => requestPage(port, firstRequest, record, scope),
      (scope) => stayAwakeFor(timeoutMs, scope).then(() => undefined),
    );
    if (!answer) return 'unanswered';
    // What it logged for the bad answers is over too.
    if (answer.status < 500 && record.answersBadly) this.complaints?.forget();
    record.answersBadly = answer.status >= 500;
    if (answer.status < 500) return 'good';
    let output: string[] = [];
    for (let step = 0; step < LOG_LAG.mostSteps && !errorLine(output); step++) {
      await sleep(LOG_LAG.stepMs, signal);
      log.drain(false);
      output = this.evidence.lastLines(from);
    }
    if (meansNoRoute([errorLine(output) ?? '', ...answer.page])) {
      record.answersBadly = false;
      return 'good';
    }
    // A compiler reports an error once, however many requests then fail of it.
    const earlier = errorLine([...output, ...answer.page]) ? [] : this.evidence.lastLines();
    return explainAnswer(this.evidence.setting(errorLine(earlier) ? earlier : output), answer);
  }

  /** Waits while another program has its port, and says whether one had. */
  private async waitedForStranger(onResult: (result: CheckResult) => void, signal: AbortSignal): Promise<boolean> {
    const { run, root, spec, record, observer } = this.examined;
    const { probe } = this;
    if (!probe || probe.mode === 'command' || probe.port !== spec.port) return false;
    if (spec.source.type !== 'command' || record.launch.shutdownCmd !== undefined) return false;
    for (let looks = 0; ; looks++) {
      const stranger = await strangerOn(probe.port, run, root);
      if (!stranger) return looks > 0;
      const detail = `port ${probe.port} was taken by ${stranger}`;
      onResult({ ok: false, detail, latencyMs: 0 });
      if (looks === 0) observer.notify(`While it was starting, ${detail}. Stop that, or start this service again.`);
      await sleep(STRANGER_LOOK_MS, signal);
    }
  }

  /** A compiler, or a watcher that has yet to start its app, has not shown that the app runs. */
  private async untilItStaysRunning(signal: AbortSignal): Promise<void> {
    for (;;) {
      const load = await untilSettledDown(this.examined.run, signal);
      if (await this.builds?.builtWithin(AFTER_BUILD_MS)) continue;
      if (load === 'idle' || !(await this.crashes?.awaitsApp(signal))) return;
    }
  }

  private async portState(signal: AbortSignal): Promise<PortState> {
    const { probe } = this;
    if (!probe) return 'none';
    const { ok, reached } = await runProbe(
      probe,
      probe.mode === 'command' ? 4 * PORT_ANSWER_MS : PORT_ANSWER_MS,
      signal,
    );
    if (ok && probe.mode !== 'tcp') return 'works';
    return reached ? 'accepts' : 'closed';
  }
}
