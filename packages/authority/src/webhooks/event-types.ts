import type { DaemonEvent } from '@port-daddy/client';
import { suggestion, usageError } from '@port-daddy/system';

type Family<Type> = Type extends `${infer Name}.${string}` ? Name : never;
type Endings<Name extends string, Type = DaemonEvent['type']> = Type extends `${Name}.${infer End}` ? End : never;

const FAMILIES: { [Name in Family<DaemonEvent['type']>]: Endings<Name>[] } = {
  service: ['waiting', 'starting', 'healthy', 'unhealthy', 'down', 'blocked', 'completed', 'stopping', 'stopped'],
  claim: ['created', 'released'],
  lock: ['acquired', 'released'],
  agent: ['registered', 'silent', 'unregistered'],
  channel: ['published', 'cleared'],
};
const KNOWN = Object.entries(FAMILIES).flatMap(([name, ends]) => ['*', ...ends].map((end) => `${name}.${end}`));

/** Spells out what a webhook asks for: `lock` means `lock.*`, and nothing means all but the channels. */
export function eventFilters(given: string[] = []): string[] {
  if (given.length === 0) return ['service.*', 'claim.*', 'lock.*', 'agent.*'];
  return given.map((text) => {
    const filter = Object.hasOwn(FAMILIES, text) ? `${text}.*` : text;
    if (filter === '*' || KNOWN.includes(filter)) return filter;
    throw usageError(`There is no event "${text}". ${suggestion(text, KNOWN, 'events')}`, 'UNKNOWN_EVENT');
  });
}

export function passes(type: string, filters: string[]): boolean {
  return filters.some((filter) => (filter.endsWith('*') ? type.startsWith(filter.slice(0, -1)) : filter === type));
}
