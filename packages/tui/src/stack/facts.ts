import type { ServiceStatus, Usage, WatchedService, WatchedStack } from '@port-daddy/client';
import { safe } from '../display/text.ts';

/** Each has a sign of its own, for terminals with no colour. */
export const LOOKS: Record<ServiceStatus, { sign: string; colour: string }> = {
  healthy: { sign: '●', colour: 'green' },
  completed: { sign: '✓', colour: 'green' },
  starting: { sign: '◐', colour: 'yellow' },
  stopping: { sign: '◑', colour: 'yellow' },
  waiting: { sign: '◌', colour: 'yellow' },
  unhealthy: { sign: '!', colour: 'yellow' },
  blocked: { sign: '-', colour: 'yellow' },
  down: { sign: '✗', colour: 'red' },
  stopped: { sign: '○', colour: 'gray' },
};

export interface Alert {
  service: string;
  text: string;
  affects: string[];
  hint: string;
}

export const statusWord = (status: ServiceStatus) => (status === 'down' ? 'DOWN' : status);

export function usageText(usage: Usage | undefined): string {
  if (!usage) return '';
  const megabytes = Math.round(usage.memoryBytes / 2 ** 20);
  const memory = megabytes < 1000 ? `${megabytes}M` : `${(megabytes / 1024).toFixed(megabytes < 10_000 ? 1 : 0)}G`;
  return `${usage.cpuPercent === null ? '' : `${Math.max(0, usage.cpuPercent)}%`} ${memory.padStart(4)}`;
}

export const inWaves = ({ services }: WatchedStack) => services.toSorted((a, b) => a.wave - b.wave);

export function summaryOf({ services }: WatchedStack): string {
  const counts = Object.keys(LOOKS).map((status) => {
    const { length } = services.filter((service) => service.status === status);
    return length > 0 && `${length} ${statusWord(status as ServiceStatus)}`;
  });
  return counts.filter(Boolean).join(', ');
}

/** Services whose trouble is their own, those that hold up the most first. */
export function alertsOf({ services }: WatchedStack): Alert[] {
  const alertOf = ({ name, status, upstream, detail, failure, lastExit, prompt }: WatchedService): Alert[] => {
    const affects = services.filter((other) => other.upstream === name).map((other) => other.name);
    const alert = (text: string, hint = '') => [{ service: name, text: safe(text), affects, hint: safe(hint) }];
    if (prompt !== undefined) return alert(`waits for input: ${prompt}`, 'Select it, and press i to type.');
    if (upstream) return [];
    if (status === 'down') return alert(detail ?? 'is down', lastExit?.hint);
    if (failure) return alert(failure.reason, failure.hint);
    if (status === 'unhealthy') return alert(`is unhealthy${detail ? `: ${detail}` : ''}`);
    return affects.length > 0 ? alert(`is ${status}`, status === 'stopped' ? 'Select it, and press s.' : '') : [];
  };
  return services.flatMap(alertOf).sort((a, b) => b.affects.length - a.affects.length);
}
