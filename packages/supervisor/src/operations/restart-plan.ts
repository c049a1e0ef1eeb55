import type { StackConfig } from '@port-daddy/config';
import { planStart, type StartPlan } from '@port-daddy/planner';
import type { Stack } from '../stack/stack.ts';

/** With nothing to restart, a stack that is down is started, and one that is only armed stays so. */
export function planRestart(stack: Stack, config: StackConfig, services: string[]): StartPlan {
  const plan = planStart(config, { services });
  return services.length === 0 && stack.present.some(({ armed }) => armed) ? { ...plan, waves: [] } : plan;
}
