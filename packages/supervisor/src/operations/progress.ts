import type { NoticeEvent } from '@port-daddy/client';
import { LocalInstance } from '../service/local-instance.ts';
import type { Service } from '../service/service.ts';
import type { Stack } from '../stack/stack.ts';

const LOOK_EVERY_MS = 1000;
const FIRST_REPORT_SECONDS = 5;
const LONGEST_LINE = 160;

/** Often at first, when someone wonders whether it hangs, and then rarely enough for a CI log. */
const pauseAfter = (seconds: number) => (seconds < 60 ? 10 : 30);

/** Says now and then how long each running task or build has taken, and what it last wrote. Returns the function that ends it. */
export function reportProgress(stack: Stack, services: Service[], emit: (event: NoticeEvent) => void): () => void {
  const due = new WeakMap<LocalInstance, number>();
  const look = () => {
    for (const { name, spec, instance, state } of services) {
      if (state.phase !== 'starting' || !(instance instanceof LocalInstance)) continue;
      if (!spec.task && !instance.building) continue;
      const elapsedMs = Date.now() - instance.startedAt;
      const seconds = Math.floor(elapsedMs / 1000);
      if (seconds < (due.get(instance) ?? FIRST_REPORT_SECONDS)) continue;
      due.set(instance, seconds + pauseAfter(seconds));
      const lastLine = stack.logOf(name).lastLines(1, instance.record.logStart)[0]?.trim().slice(0, LONGEST_LINE);
      const message = `Still ${spec.task ? 'running' : 'building'} after ${seconds}s: ${lastLine ?? 'no output yet'}`;
      emit({ type: 'notice', level: 'info', service: name, message, progress: { elapsedMs, lastLine } });
    }
  };
  const timer = setInterval(() => {
    try {
      look();
    } catch (error) {
      console.error('Reading the output of a start failed:', error);
    }
  }, LOOK_EVERY_MS);
  return () => clearInterval(timer);
}
