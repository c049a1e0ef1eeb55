import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import { errorCode, usageError } from './errors.ts';
import { isPortFree } from './ports.ts';

/** Where a port is wanted. With no host: on every address of this machine. */
export interface Binding {
  protocol?: 'tcp' | 'udp';
  host?: string;
}

export type Unbind = () => Promise<void>;

async function bindOne(port: number, protocol: Binding['protocol'], host: string): Promise<Unbind> {
  const ipv6Only = host === '::';
  const socket =
    protocol === 'udp'
      ? createSocket({ type: net.isIPv6(host) ? 'udp6' : 'udp4', ipv6Only }).bind(port, host)
      : net.createServer((connection) => connection.destroy()).listen({ port, host, ipv6Only });
  const unbind = () => new Promise<void>((resolve) => socket.close(() => resolve()));
  await once(socket, 'listening').catch((error) => unbind().then(() => Promise.reject(error)));
  return unbind;
}

/** Binds a port on those of `defaults` that exist, or on the one host asked for. Undefined when it is taken. */
export async function bindPort(
  port: number,
  { protocol, host }: Binding,
  defaults: string[],
): Promise<Unbind | undefined> {
  const bound: Unbind[] = [];
  const unbind = async () => void (await Promise.all(bound.splice(0).map((each) => each())));
  for (const address of host === undefined ? defaults : [host === 'localhost' ? '127.0.0.1' : host]) {
    try {
      bound.push(await bindOne(port, protocol, address));
    } catch (error) {
      const isTaken = ['EADDRINUSE', 'EACCES'].includes(errorCode(error) ?? '');
      if (!isTaken && host === undefined) continue;
      await unbind();
      if (isTaken) return undefined;
      throw usageError(`${host} is not an address of this machine. Give one that is, such as 127.0.0.1.`, 'BAD_HOST');
    }
  }
  return unbind;
}

const FIRST_UNPRIVILEGED_PORT = 1024;

/** Those of these TCP ports on which a service could not listen: someone does already, or this user may not. */
export async function unavailablePorts(ports: Iterable<number>): Promise<Set<number>> {
  const unavailable = new Set<number>();
  for (const port of new Set(ports)) {
    const isAllowed = () => port >= FIRST_UNPRIVILEGED_PORT || isBindable(port, { host: '0.0.0.0' });
    if (!(await isPortFree(port)) || !(await isAllowed())) unavailable.add(port);
  }
  return unavailable;
}

export async function isBindable(port: number, binding: Binding): Promise<boolean> {
  if (binding.protocol !== 'udp' && binding.host === undefined) return isPortFree(port);
  const unbind = await bindPort(port, binding, ['0.0.0.0', '::']);
  await unbind?.();
  return unbind !== undefined;
}
