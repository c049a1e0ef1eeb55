import type { PortSearch } from '@port-daddy/client';
import type { Overview, PortWish } from '@port-daddy/supervisor';
import { count as counted, PortDaddyError, usageError } from '@port-daddy/system';
import { parseRange } from './range.ts';

/** What a config's `project` accepts, without the control characters that would reach the terminal of `pd list`. */
const PART = /^[^\s:*/\\\p{Cc}\p{Cs}]{1,100}$/u;

export function assertIdentity(id: string): void {
  const parts = id.split(':');
  if (parts.length <= 3 && parts.every((part) => PART.test(part)) && !/^(\d+|\.\.?)$/.test(id)) return;
  throw usageError(
    `${JSON.stringify(id.slice(0, 80))} is not an identity. Write project[:stack[:context]], such as shop:api: ` +
      'each part up to 100 characters, with no space, * / or \\, and the whole not just a number.',
    'BAD_IDENTITY',
  );
}

/** A search with its defaults filled in. An identity that is a service of the config prefers that service's port. */
export async function wishFor(
  request: PortSearch & { id: string; port?: number },
  overview: Overview,
): Promise<PortWish> {
  const { id, port, count, contiguous, protocol, host, cwd } = request;
  const given = parseRange(request.range);
  const { range, slots } = given ? { range: given, slots: [] } : await overview.surroundings(cwd);
  const preferred = port ?? slots.find((slot) => slot.id === id)?.port;
  return { id, range, preferred, count, contiguous, protocol, host };
}

export function exhausted({ range: [lowest, highest], count = 1, contiguous }: PortWish): PortDaddyError {
  const wanted = count === 1 ? 'free port' : `${contiguous ? 'block of ' : ''}${counted(count, 'free port')}`;
  return new PortDaddyError(
    `The range ${lowest}-${highest} has ${count === 1 || contiguous ? 'no' : 'fewer than'} ${wanted} ` +
      '(well-known ports are given only when asked for by number). Widen it, or release some of: pd list',
    'RANGE_EXHAUSTED',
    409,
  );
}
