import type { Failure } from '@port-daddy/client';
import type { SecondTry } from '@port-daddy/diagnosis';
import { errorMessage, never, onTheBeat, PortDaddyError, race, sleep } from '@port-daddy/system';
import { judge } from '../health/policy.ts';
import type { Urge } from '../set-up/ledger.ts';
import type { Host } from './host.ts';
import type { Instance, Observer } from './instance.ts';
import { CRASH_WINDOW_MS, MOST_CRASHES, RestartBudget } from './restart-policy.ts';
import type { ServiceSpec } from './spec.ts';
import { crashOf, type State, withAnswer, withComplaint, withHealth } from './state.ts';

/** All that the life cycle may know of a service, and do to it. */
export interface Subject extends Observer {
  readonly spec: ServiceSpec;
  readonly host: Pick<Host, 'untilReady' | 'setUp' | 'launches'>;
  state(): State;
  urge(): Urge | undefined;
  /** `elapsedMs` is how long the start took that ends in this state. */
  enter(state: State, elapsedMs?: number): void;
  launch(signal: AbortSignal, secondTry?: SecondTry): Promise<Instance>;
  endInstance(): Promise<unknown>;
}

interface Beginning {
  /** The one that an earlier daemon launched. */
  instance?: Instance;
  /** Its rank in the queue of launches. Without one it does not queue. */
  aheadMs?: number;
}

type Ending = { failure: Failure; wasHealthy: boolean } | { completed: State; elapsedMs?: number };

/** A development server can compile its first page for minutes. */
const FIRST_ANSWER_MS = 300_000;
const ASK_AGAIN_MS = { first: 2000, longest: 10_000, unanswered: 500 };
const MOST_UNANSWERED = 4;

function failureFrom(error: unknown): Failure {
  const hint = error instanceof PortDaddyError ? error.details.hint : undefined;
  return {
    reason: `could not start: ${errorMessage(error)}`,
    output: [],
    hint: typeof hint === 'string' ? hint : undefined,
  };
}

const ready = ({ firstRequest, port }: ServiceSpec): State => ({
  phase: 'running',
  healthy: true,
  answer: firstRequest && port !== undefined ? 'awaited' : undefined,
});

/** Checks for as long as it runs. Returns only for a daemon, which has no other sign of life. */
async function monitor(subject: Subject, instance: Instance, signal: AbortSignal): Promise<Failure> {
  const first = subject.state();
  for (let failures = first.phase === 'running' && !first.healthy ? 2 : 0; ; ) {
    await sleep(onTheBeat(judge(failures).nextCheckMs), signal);
    const result = await instance.check(signal);
    signal.throwIfAborted();
    subject.onCheck(result);
    failures = result.ok ? 0 : failures + 1;
    const { healthy } = judge(failures);
    if (!healthy && instance.daemonized)
      return { reason: 'no longer passes its health check', lastCheck: result.detail, output: [] };
    // A failure that is tolerated must not undo what `pd health` has just found.
    if (result.ok || !healthy) subject.enter(withHealth(subject.state(), healthy));
  }
}

/** Makes its first request, and repeats it for as long as the answer is a 5xx. */
async function askUntilGood(subject: Subject, instance: Instance, signal: AbortSignal): Promise<never> {
  for (let pause = ASK_AGAIN_MS.first, unanswered = 0; ; ) {
    const state = subject.state();
    if (state.phase !== 'running' || !state.answer) return never();
    const answer = await instance.request(FIRST_ANSWER_MS, signal);
    signal.throwIfAborted();
    // Whether it listens at all is for its health check to say.
    const isAwaited = answer === 'unanswered' && state.answer === 'awaited';
    if (isAwaited && ++unanswered < MOST_UNANSWERED) {
      await sleep(ASK_AGAIN_MS.unanswered, signal);
      continue;
    }
    subject.enter(withAnswer(subject.state(), isAwaited ? 'good' : answer));
    await sleep(pause, signal);
    pause = Math.min(2 * pause, ASK_AGAIN_MS.longest);
  }
}

/** Keeps its state in line with what its log complains of. */
async function heedLog(subject: Subject, { complaints }: Instance, signal: AbortSignal): Promise<never> {
  if (!complaints) return never();
  for (; ; await complaints.untilNews(signal)) {
    const complaint = await complaints.current();
    signal.throwIfAborted();
    subject.enter(withComplaint(subject.state(), complaint));
  }
}

/** Follows a running instance through the crashes of its app and their fixes. Returns as `monitor` does. */
async function attend(subject: Subject, instance: Instance, signal: AbortSignal): Promise<Failure> {
  const crashed = (crash: Failure): State => ({ phase: 'running', healthy: false, crash });
  for (;;) {
    while (crashOf(subject.state())) {
      const crash = await instance.untilMended(signal);
      subject.enter(crash ? crashed(crash) : ready(subject.spec));
    }
    const outcome = await race<{ crash: Failure } | { failure: Failure }>(
      signal,
      async (scope) => ({ crash: await instance.untilCrash(scope) }),
      async (scope) => ({ failure: await monitor(subject, instance, scope) }),
      (scope) => askUntilGood(subject, instance, scope),
      (scope) => heedLog(subject, instance, scope),
    );
    if ('failure' in outcome) return outcome.failure;
    subject.enter(crashed(outcome.crash));
  }
}

/** Waits for its needs. Returns the state of a set-up task that does not have to run. */
async function untilItsTurn(subject: Subject, signal: AbortSignal): Promise<State | undefined> {
  const { host, spec } = subject;
  await host.untilReady(spec, (by) => subject.enter({ phase: 'blocked', by }), signal);
  if (!spec.setUp) return undefined;
  if (subject.state().phase === 'blocked') subject.enter({ phase: 'waiting' });
  const skip = await race(signal, () => host.setUp.begin(spec, subject.urge(), signal));
  return skip && { phase: 'completed', ...skip };
}

function untilStarted(instance: Instance, signal: AbortSignal): Promise<{ failure?: Failure; crash?: Failure }> {
  return race<{ failure?: Failure; crash?: Failure }>(
    signal,
    async (scope) => ({ failure: await instance.untilReady(scope) }),
    async (scope) => ({ crash: await instance.untilCrash(scope) }),
  );
}

/** Takes one instance, new or adopted, to its end. */
async function attempt(
  subject: Subject,
  { instance: adopted, aheadMs }: Beginning,
  signal: AbortSignal,
): Promise<Ending> {
  const { host, spec } = subject;
  let instance = adopted;
  const failed = (failure: Failure) => ({ failure, wasHealthy: instance?.record?.wasHealthy ?? false });
  try {
    const skipped = instance ? undefined : await untilItsTurn(subject, signal);
    if (skipped) return { completed: skipped };
    const isBusy = async () => subject.state().phase === 'starting' && (!instance || instance.isBusy());
    if (aheadMs !== undefined && subject.state().phase === 'waiting')
      await host.launches.untilTurn({ aheadMs, isBusy }, signal);
    const began = performance.now();
    instance ??= await subject.launch(signal);
    if (subject.state().phase !== 'running') {
      let outcome = await untilStarted(instance, signal);
      const secondTry = outcome.failure && instance.secondTry?.();
      if (secondTry) {
        await subject.endInstance();
        signal.throwIfAborted();
        subject.notify(secondTry.message);
        instance = await subject.launch(signal, secondTry);
        outcome = await untilStarted(instance, signal);
      }
      const { failure, crash } = outcome;
      if (failure) return { failure, wasHealthy: false };
      const elapsedMs = Math.round(performance.now() - began);
      if (spec.task) {
        const missing = await host.setUp.finish(spec, signal);
        if (missing.length > 0)
          subject.notify(`It did not make ${missing.join(', ')}, so it will run again. Correct its "outputs".`);
        return { completed: { phase: 'completed' }, elapsedMs };
      }
      subject.enter(crash ? { phase: 'running', healthy: false, crash } : ready(spec), elapsedMs);
    }
    const current = instance;
    return failed(
      await race(
        signal,
        (scope) => current.untilGone(scope),
        (scope) => attend(subject, current, scope),
      ),
    );
  } catch (error) {
    signal.throwIfAborted();
    return failed(failureFrom(error));
  }
}

/** A service's life from one start until it completes, is given up on, or `signal` aborts. */
export async function live(
  subject: Subject,
  { everHealthy, ...first }: Beginning & { everHealthy: boolean },
  signal: AbortSignal,
): Promise<void> {
  const { spec } = subject;
  const budget = new RestartBudget(spec.task ? 'no' : spec.restart, everHealthy);
  for (let beginning = first; ; beginning = {}) {
    const ending = await attempt(subject, beginning, signal);
    if ('completed' in ending) {
      // What a task with a shutdownCmd started, such as containers, stays until the stack stops.
      if (!spec.shutdownCmd) await subject.endInstance();
      return subject.enter(ending.completed, ending.elapsedMs);
    }
    const { failure, wasHealthy } = ending;
    const verdict = budget.record({ at: performance.now(), clean: failure.exitCode === 0, wasHealthy });
    if ('gaveUp' in verdict && verdict.gaveUp) {
      failure.reason += `; gave up after ${MOST_CRASHES} crashes in ${wasHealthy ? `${CRASH_WINDOW_MS / 1000}s` : 'a row'}`;
    }
    const retryInMs = 'retryInMs' in verdict ? verdict.retryInMs : undefined;
    // A crash shows at once. A failed start shows when nothing is left of it, since a caller is waiting to go on.
    if (!wasHealthy) await subject.endInstance();
    subject.enter({ phase: 'down', failure, retryInMs });
    await subject.endInstance();
    if (retryInMs === undefined) return;
    await sleep(retryInMs, signal);
  }
}
