import type { NoticeEvent } from '@port-daddy/client';
import { count, race, sleep } from '@port-daddy/system';
import { DEFAULT_HEALTH_TIMEOUT } from '../service/instance.ts';
import { MOST_CRASHES, probationMs } from '../service/restart-policy.ts';
import type { Service } from '../service/service.ts';
import type { Stack } from '../stack/stack.ts';

/** What a start has found that the state of its services does not show. */
export interface Findings {
  /** Those that crash too slowly to be given up on. */
  unsteady: Set<Service>;
  notes: string[];
}

const REMINDER_MS = 10_000;
/** After this long, a service that crashes again has had its chances. */
const LONGEST_PROBATION_MS = 60_000;

const awaitsAnswer = ({ state }: Service) => state.phase === 'running' && state.answer === 'awaited';
const answersBadly = ({ state }: Service) => state.phase === 'running' && typeof state.answer === 'object';

/**
 * Waits until every service of a start is up or will not get there. One that has crashed meanwhile counts only once it
 * has stayed up, and one with a first request only once that is answered or overdue.
 */
export async function untilOutcome(
  stack: Stack,
  services: Service[],
  began: number,
  emit: (event: NoticeEvent) => void,
): Promise<Findings> {
  const crashesOf = ({ crashes }: Service) => crashes.filter(({ at }) => at >= began);
  const isUnsteady = (service: Service) => {
    const crashes = crashesOf(service);
    return crashes.length >= MOST_CRASHES || (crashes.at(-1)?.at ?? 0) - (crashes[0]?.at ?? 0) > LONGEST_PROBATION_MS;
  };
  const upSince = new Map<Service, { instance: unknown; at: number; told: Set<string> }>();

  /** For how much longer a running service is waited for. */
  const remainingMs = (service: Service): number => {
    const { name, spec, state, instance, crashes } = service;
    if (state.phase !== 'running' || isUnsteady(service)) return 0;
    const now = Date.now();
    let up = upSince.get(service);
    if (!up || up.instance !== instance) up = { instance, at: now, told: new Set() };
    upSince.set(service, up);
    const { told } = up;
    const tell = (message: string) => {
      if (!told.has(message)) emit({ type: 'notice', level: 'info', service: name, message });
      told.add(message);
    };
    const due = probationMs(crashes, began);
    const probation = due && (instance?.startedAt ?? 0) + service.startupMs + due - now;
    if (probation > 0) {
      tell('It has crashed before, so pd waits to see it stay up.');
      return probation;
    }
    if (!awaitsAnswer(service)) return 0;
    const waited = now - up.at;
    const left = (spec.healthTimeout ?? DEFAULT_HEALTH_TIMEOUT) * 1000 - waited;
    if (waited >= REMINDER_MS && left > 0) tell(`It listens, and is still working on GET ${spec.firstRequest}.`);
    return waited < REMINDER_MS ? Math.min(left, REMINDER_MS - waited) : left;
  };

  const isSettled = (service: Service) => service.settled || isUnsteady(service);
  for (let askedAgain = false; ; ) {
    await stack.changes.until(() => services.every(isSettled));
    const waits = services.map(remainingMs).filter((ms) => ms > 0);
    if (waits.length > 0) {
      const states = services.map(({ state }) => state);
      await race(
        undefined,
        (signal) => stack.changes.until(() => services.some(({ state }, index) => state !== states[index]), signal),
        (signal) => sleep(Math.min(...waits, REMINDER_MS), signal),
      );
    } else if (askedAgain || !services.some(answersBadly)) break;
    else {
      // It may have failed for want of a service that has come up since.
      askedAgain = true;
      await Promise.all(services.filter(answersBadly).map((service) => service.checkNow()));
    }
  }

  await Promise.all(services.map((service) => service.readLog()));

  const unsteady = new Set(services.filter((service) => isUnsteady(service) && !service.atRest));
  const notes = services.flatMap((service) => {
    const { name, spec, state } = service;
    const crashes = state.phase === 'running' && !unsteady.has(service) ? crashesOf(service).length : 0;
    return [
      ...(crashes > 0
        ? [`${name} had ${count(crashes, 'crash', 'crashes')}, and has stayed up since. See why: pd info ${name}`]
        : []),
      ...(awaitsAnswer(service)
        ? [`${name} has not answered GET ${spec.firstRequest} yet. If that fails, pd status will say so.`]
        : []),
    ];
  });
  return { unsteady, notes };
}
