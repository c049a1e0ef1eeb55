import type { Demand } from '../source/demand.ts';
import { customaryValue } from './customary.ts';
import { type NameContext, roleOf } from './names.ts';

/** Whether a variable that the source reads would get a value, if it stood blank in an example. */
export function wouldBeFilled(name: string, demand: Demand, context: NameContext): boolean {
  const role = roleOf(name, context);
  if (role === 'secret') return !demand.hasDefault;
  if (demand.required && !demand.optional) return role !== 'dsn';
  return !demand.optional && (role === 'key' || customaryValue(name, demand) !== undefined);
}
