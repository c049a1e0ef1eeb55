import type { ClaimResult, PortSearch } from '@port-daddy/client';
import { count, PortDaddyError, usageError } from '@port-daddy/system';
import { sdk } from '../../daemon-access.ts';
import { print, warn } from '../../terminal/output.ts';
import { claimNotes, claimTable, historyTable, portList } from '../../views/claims.ts';
import { type JsonOption, report } from '../../views/listing.ts';

export interface SearchOptions extends JsonOption, Pick<PortSearch, 'range' | 'count' | 'contiguous' | 'host'> {
  udp?: boolean;
}

interface ClaimOptions extends SearchOptions {
  quiet?: boolean;
  port?: number;
  ttl?: number;
  pid?: number;
  hold?: boolean;
  tag?: string[];
  agent?: string;
  metadata?: Record<string, unknown>;
  writeEnv?: string;
  writeJson?: string;
  envName: string;
}

interface FilterOptions extends JsonOption {
  tag?: string;
}

export function searchOf({ range, count, contiguous, host, udp }: SearchOptions): PortSearch {
  return { range, count, contiguous, host, protocol: udp ? 'udp' : undefined };
}

/** No identity is only digits, so those are a port. */
function patternOrPort(text: string | undefined): { pattern?: string; port?: number } {
  if (text === '') throw usageError('The identity is empty.', 'BAD_IDENTITY');
  return text !== undefined && /^\d+$/.test(text) ? { port: Number(text) } : { pattern: text };
}

async function writeFiles({ ports }: ClaimResult, { writeEnv, writeJson, envName }: ClaimOptions): Promise<void> {
  if (writeEnv === undefined && writeJson === undefined) return;
  const { writeVariables } = await import('../../merge/write-variables.ts');
  const variables = Object.fromEntries(
    ports.map((port, index) => [index === 0 ? envName : `${envName}_${index + 1}`, port]),
  );
  if (writeEnv !== undefined) await writeVariables(writeEnv, variables, false);
  if (writeJson !== undefined) await writeVariables(writeJson, variables, true);
}

export async function claim(id: string, options: ClaimOptions): Promise<void> {
  const { port, ttl: expires, pid, hold, tag: tags, agent, metadata } = options;
  const result = await sdk(agent).claim(id, { ...searchOf(options), port, expires, pid, hold, tags, metadata });
  for (const warning of result.warnings) warn(warning);
  await writeFiles(result, options);
  if (options.quiet) return print(result.ports.join('\n'));
  const notes = [result.existing && 'already claimed', claimNotes(result)].filter(Boolean).join('; ');
  report(
    options,
    result,
    `${id} has ${result.ports.length > 1 ? 'ports' : 'port'} ${portList(result)}${notes && ` (${notes})`}`,
  );
}

export async function release(what: string | undefined, options: FilterOptions & { port?: number }): Promise<void> {
  const { pattern: id, port = options.port } = patternOrPort(what);
  if (what === undefined && port === undefined && options.tag === undefined)
    throw usageError("Say what to release: an identity, a pattern such as 'shop:*', a port, or --tag.");
  const result = await sdk().release({ id, port, tag: options.tag });
  if (result.refused.length > 0) warn(`A running stack or "pd run" keeps ${result.refused.join(', ')}.`);
  const named = result.ids.length <= 10 ? result.ids.join(', ') : count(result.released, 'claim');
  report(
    options,
    result,
    result.released > 0 ? `Released ${named}.` : 'No such claim exists, so nothing was released.',
  );
}

export async function list(
  what: string | undefined,
  options: FilterOptions & { history?: boolean; limit?: number },
): Promise<void> {
  const { tag, limit } = options;
  if (options.history) {
    const history = await sdk().history({ ...patternOrPort(what), limit });
    return report(options, { history }, historyTable(history));
  }
  if (limit !== undefined) throw usageError('--limit goes with --history.');
  const result = await sdk().listServices({ ...patternOrPort(what), tag });
  const whenEmpty = (what ?? tag) ? 'No claim matches.' : 'No port is claimed. Claim one: pd claim shop:api';
  report(options, result, claimTable(result.services, whenEmpty));
}

export async function find(what: string, options: FilterOptions & { quiet?: boolean }): Promise<void> {
  const result = await sdk().listServices({ ...patternOrPort(what), tag: options.tag });
  if (result.count === 0) throw new PortDaddyError(`No claim matches ${what}. See them all: pd list`, 'NOT_FOUND', 404);
  report(
    options,
    result,
    options.quiet ? result.services.flatMap(({ ports }) => ports).join('\n') : claimTable(result.services, ''),
  );
}
