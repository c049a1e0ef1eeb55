import type { StackConfig } from '@port-daddy/config';
import type { StartPlan } from '@port-daddy/planner';
import type { Environment } from '@port-daddy/system';
import type { Toolsets } from '@port-daddy/toolchain';
import type { Holder } from '../service/holders.ts';
import type { Stack } from '../stack/stack.ts';

export interface StartOrder {
  stack: Stack;
  config: StackConfig;
  plan: StartPlan;
  cwd: string;
  env: Environment;
  branch: string | null;
  eager: boolean;
  holders: Holder[];
  /** Restarts exactly these. Otherwise, what differs from the config is restarted or stopped. */
  restart?: string[];
  /** Asked for by name, so that a set-up task among them runs even if it is up to date. */
  named?: string[];
  /** These get a terminal, whatever their config says. */
  onTerminal?: string[];
  toolsets?: Toolsets;
  /** These become lazy, and the plan's others cease to be. Absent for a start that leaves that as it is. */
  lazy?: string[];
  /** What the plan leaves to a request. */
  later?: string[];
  /** Whether its reason has gone while it waited. */
  isCalledOff?(): boolean;
}
