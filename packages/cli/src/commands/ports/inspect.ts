import { randomBytes } from 'node:crypto';
import path from 'node:path';
import type { PortServerReport } from '@port-daddy/client';
import { prepareHome, resolveHome, usageError } from '@port-daddy/system';
import { connect, sdk } from '../../daemon-access.ts';
import { seconds } from '../../terminal/durations.ts';
import { portLines } from '../../views/claims.ts';
import { type JsonOption, report } from '../../views/listing.ts';
import { type SearchOptions, searchOf } from './claims.ts';

/** In the folder of the daemon's own socket, which is private and short enough for one. */
function socketPaths(amount: number): string[] {
  if (amount < 1 || amount > 1000) throw usageError('--count must be from 1 to 1000.');
  const home = resolveHome();
  prepareHome(home);
  return Array.from({ length: amount }, () => path.join(home.socketDir, `${randomBytes(8).toString('hex')}.sock`));
}

export async function free(options: SearchOptions & { check?: number; socket?: boolean }): Promise<void> {
  const search = searchOf(options);
  if (options.socket) {
    const paths = socketPaths(options.count ?? 1);
    report(options, { path: paths[0], paths }, ...paths);
  } else if (options.check === undefined) {
    const ports = await sdk().freePorts(search);
    report(options, { port: ports[0], ports }, ports.join('\n'));
  } else {
    const found = await sdk().who(options.check, { protocol: search.protocol, host: search.host });
    report(options, found, ...portLines(found));
    if (!found.free) process.exitCode = 1;
  }
}

export async function who(port: number, options: JsonOption): Promise<void> {
  const found = await sdk().who(port);
  report(options, found, ...portLines(found));
}

export async function wait(targets: string[], options: JsonOption & { timeout?: number }): Promise<void> {
  const client = sdk();
  const over = new AbortController();
  const each = targets.map((target) =>
    client.waitForService(target, { timeout: options.timeout, signal: over.signal }),
  );
  const ready = await Promise.all(each).finally(() => over.abort());
  report(options, { ready }, ...ready.map(({ target, elapsedMs }) => `${target} is ready (${seconds(elapsedMs)}).`));
}

export async function portServer(
  action: 'start' | 'stop' | 'status',
  options: JsonOption & { range?: string },
): Promise<void> {
  const { range } = options;
  if (range !== undefined && action !== 'start') throw usageError('--range goes with: pd portserver start');
  const method = { start: 'PUT', stop: 'DELETE', status: 'GET' }[action];
  const result = await connect().connection.request<PortServerReport>(
    method,
    '/portserver',
    range === undefined ? undefined : { range },
  );
  report(options, result, result.address ?? 'The port server is off.');
  if (action === 'status' && !result.address) process.exitCode = 1;
}
