import vm from 'node:vm';
import { errorCode } from '@port-daddy/system';

let runner: { script: vm.Script; context: vm.Context } | undefined;

/**
 * Runs synchronous work and cuts it off after `ms`, even in the middle of a regular expression. No `finally` of the work
 * runs then, so it should only compute. A call costs a thread's start: give it a batch.
 */
export function finishesWithin(ms: number, work: () => void): boolean {
  runner ??= { script: new vm.Script('work()'), context: vm.createContext({}) };
  runner.context.work = work;
  try {
    runner.script.runInContext(runner.context, { timeout: ms });
    return true;
  } catch (error) {
    if (errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
    throw error;
  } finally {
    runner.context.work = undefined;
  }
}
