import type { Failure } from '@port-daddy/client';
import { errorMessage, onTheBeat, PortDaddyError, race, sleep } from '@port-daddy/system';
import { judge } from '../health/policy.ts';
import type { Instance } from './instance.ts';
import { CRASH_WINDOW_MS, MOST_CRASHES, RestartBudget } from './restart-policy.ts';
import type { Service } from './service.ts';

interface Ending {
  failure: Failure;
  wasHealthy: boolean;
}

function failureFrom(error: unknown): Failure {
  const hint = error instanceof PortDaddyError ? error.details.hint : undefined;
  return {
    reason: `could not start: ${errorMessage(error)}`,
    output: [],
    hint: typeof hint === 'string' ? hint : undefined,
  };
}

/** Checks for as long as it runs. Returns only for a daemon, which has no other sign of life. */
async function monitor(service: Service, instance: Instance, signal: AbortSignal): Promise<Failure> {
  for (let failures = service.state.phase === 'running' && !service.state.healthy ? 2 : 0; ; ) {
    await sleep(onTheBeat(judge(failures).nextCheckMs), signal);
    const result = await instance.check(signal);
    signal.throwIfAborted();
    service.onCheck(result);
    failures = result.ok ? 0 : failures + 1;
    const { healthy } = judge(failures);
    if (!healthy && instance.daemonized)
      return { reason: 'no longer passes its health check', lastCheck: result.detail, output: [] };
    service.setHealthy(healthy);
  }
}

/** Takes one instance, new or adopted, to its end. Returns nothing when a task has run to completion. */
async function attempt(service: Service, signal: AbortSignal): Promise<Ending | 'skipped' | undefined> {
  let wasHealthy = service.state.phase === 'running';
  try {
    if (!service.instance) {
      await service.untilNeedsAreReady(signal);
      if (await service.skip(signal)) return 'skipped';
    }
    const began = performance.now();
    const instance = service.instance ?? (await service.launch(signal));
    if (!wasHealthy) {
      const failure = await instance.untilReady(signal);
      if (failure) return { failure, wasHealthy };
      service.startupMs = Math.round(performance.now() - began);
      if (service.spec.task) return void (await service.recordSuccess(signal));
      wasHealthy = true;
      service.enter({ phase: 'running', healthy: true }, service.startupMs);
    }
    const failure = await race(
      signal,
      (scope) => instance.untilGone(scope),
      (scope) => monitor(service, instance, scope),
    );
    return { failure, wasHealthy };
  } catch (error) {
    signal.throwIfAborted();
    return { failure: failureFrom(error), wasHealthy };
  }
}

/** A service's life from one start until it completes, is given up on, or `signal` aborts. */
export async function live(service: Service, everHealthy: boolean, signal: AbortSignal): Promise<void> {
  const budget = new RestartBudget(service.spec.task ? 'no' : service.spec.restart, everHealthy);
  for (;;) {
    const ending = await attempt(service, signal);
    if (ending === 'skipped') return;
    if (!ending) {
      // What a task with a shutdownCmd started, such as containers, stays until the stack stops.
      if (!service.spec.shutdownCmd) await service.endInstance();
      return service.enter({ phase: 'completed' }, service.startupMs);
    }
    const { failure, wasHealthy } = ending;
    const verdict = budget.record({ at: performance.now(), clean: failure.exitCode === 0, wasHealthy });
    if ('gaveUp' in verdict && verdict.gaveUp) {
      failure.reason += `; gave up after ${MOST_CRASHES} crashes in ${wasHealthy ? `${CRASH_WINDOW_MS / 1000}s` : 'a row'}`;
    }
    const retryInMs = 'retryInMs' in verdict ? verdict.retryInMs : undefined;
    // A crash shows at once. A failed start shows when nothing is left of it, since a caller is waiting to go on.
    if (!wasHealthy) await service.endInstance();
    service.enter({ phase: 'down', failure, retryInMs });
    await service.endInstance();
    if (retryInMs === undefined) return;
    await sleep(retryInMs, signal);
    service.restarts++;
  }
}
