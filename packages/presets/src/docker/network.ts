import path from 'node:path';
import { PortDaddyError, shortHash } from '@port-daddy/system';
import { HOST } from '../catalog/row.ts';
import { ask } from '../programs.ts';
import { readRecord } from '../records.ts';
import type { Peer, ServiceRequest } from '../request.ts';
import { sparePorts } from '../spare-ports.ts';
import type { Address, Translate } from './addresses.ts';
import type { Engine } from './engine.ts';

export const THIS_MACHINE = 'host.docker.internal';
const LOCAL_NAMES = new Set(['localhost', HOST, '[::1]', THIS_MACHINE, 'host.containers.internal']);

/** How a container reaches this machine's loopback: the engine's virtual machine sees to it, or one of the relay's modes. */
export type Way = 'machine' | 'gateway' | 'namespace';

export interface Routes {
  translate: Translate;
  /** Absent when the container needs none. Each pair is a port for the container, and the one that it leads to. */
  relay?: { way: Exclude<Way, 'machine'>; pairs: [number, number][] };
}

export const readable = (text: string) => text.replace(/[^A-Za-z0-9_.-]+/g, '-').slice(0, 60);

/** The name of what a stack's containers share: its network, or with `part`, a volume. */
export function stackName({ id, dataDir }: ServiceRequest, part?: string): string {
  return ['pd', readable(id.split(':')[0] ?? ''), ...(part ? [part] : []), shortHash(path.dirname(dataDir), 10)].join(
    '-',
  );
}

export const hostNamesOf = ({ name, aliases = [] }: Pick<Peer, 'name' | 'aliases'>) =>
  [name, ...aliases].filter((each) => /^[A-Za-z0-9][\w.-]*$/.test(each));

/** For an engine with no name server: the last number of each service's address, which others joining rarely move. */
export function hostNumbers(peers: readonly Peer[]): Map<string, number> {
  const [first, count] = [2, 253];
  const numbers = new Map<string, number>();
  const names = peers.flatMap(({ name, inside }) => (inside ? name : [])).sort();
  for (const name of names.slice(0, count)) {
    let slot = Number.parseInt(shortHash(name, 6), 16) % count;
    while ([...numbers.values()].includes(first + slot)) slot = (slot + 1) % count;
    numbers.set(name, first + slot);
  }
  return numbers;
}

async function wayOut(engine: Engine, request: ServiceRequest): Promise<Way> {
  if (process.platform !== 'linux') return 'machine';
  if (engine.isPodman) return engine.name === 'podman' || process.getuid?.() !== 0 ? 'namespace' : 'gateway';
  const { output } = await ask(
    engine.program,
    ['info', '--format', '{{.OperatingSystem}} {{.SecurityOptions}}'],
    request,
  );
  if (/Desktop/.test(output)) return 'machine';
  if (!/rootless/.test(output)) return 'gateway';
  throw new PortDaddyError(
    `${request.id} refers to a service outside the containers, which rootless Docker cannot reach. ` +
      'Set PORTDADDY_RUNTIME to podman, or run that service in a container too.',
    'PRESET_UNAVAILABLE',
  );
}

/** A preset counts only when no other runtime can have it. The way through this machine works in any case. */
async function isContainer({ name, use, inside }: Peer, engine: Engine, { dataDir }: ServiceRequest): Promise<boolean> {
  if (!inside || !use) return Boolean(inside);
  const has = (runtime: 'native' | 'embedded' | Engine['name']) =>
    readRecord(path.join(dataDir, '..', name), use, runtime);
  return Boolean(await has(engine.name)) && !(await has('native')) && !(await has('embedded'));
}

/**
 * Works out how a container reaches the services that it refers to. `visit` passes each of its addresses to a function.
 * `taken` are the ports on which it listens itself.
 */
export async function planRoutes(
  engine: Engine,
  request: ServiceRequest,
  taken: readonly number[],
  visit: (translate: Translate) => unknown,
): Promise<Routes> {
  const peers = (request.peers ?? []).filter(({ name }) => name !== request.name);
  const direct = new Map<number, Address>();
  for (const peer of peers) {
    const [host] = hostNamesOf(peer);
    if (!host || !(await isContainer(peer, engine, request))) continue;
    for (const [index, port] of peer.ports.entries()) direct.set(port, { host, port: peer.inside?.[index] ?? port });
  }
  /** The port of this machine that an address means. */
  const meant = (host: string, port: number | undefined): number | undefined => {
    if (LOCAL_NAMES.has(host)) return peers.flatMap(({ ports }) => ports).find((each) => each === port);
    const { ports = [], inside = [] } = peers.find((peer) => hostNamesOf(peer).includes(host)) ?? {};
    const byInside = port === undefined ? (inside.length > 0 ? ports[0] : undefined) : ports[inside.indexOf(port)];
    // A container answers to its name and its own port as it is.
    if (byInside !== undefined) return direct.has(byInside) ? undefined : byInside;
    return ports.find((each) => each === port);
  };

  const outside = new Set<number>();
  visit((host, port) => {
    const target = meant(host, port);
    if (target !== undefined && !direct.has(target)) outside.add(target);
    return undefined;
  });
  const way = outside.size > 0 ? await wayOut(engine, request) : 'machine';
  // On the bridge, a service's own port would be taken from a server that binds every address.
  const spare = way === 'machine' ? [] : await sparePorts(outside.size);
  const pairs = [...outside].map((port, index): [number, number] => [
    way === 'namespace' && !taken.includes(port) ? port : (spare[index] ?? port),
    port,
  ]);
  const addresses = new Map(direct);
  for (const [from, to] of pairs) addresses.set(to, { host: way === 'namespace' ? HOST : THIS_MACHINE, port: from });
  return {
    translate: (host, port) => addresses.get(meant(host, port) ?? 0),
    relay: way === 'machine' ? undefined : { way, pairs },
  };
}
