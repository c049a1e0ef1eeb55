import net from 'node:net';
import os from 'node:os';
import { errorCode } from './errors.ts';
import { inspector } from './processes/current.ts';

/** `localhost` can resolve to one family while a server listens on the other. */
export const LOOPBACK = ['127.0.0.1', '::1'];

export interface PortOwner {
  pid: number;
  name: string;
  folder?: string;
}

function canBind(port: number, host: string): Promise<boolean> {
  return new Promise((resolve) => {
    const server = net.createServer((socket) => socket.destroy());
    // Any other error means that the machine lacks this address, so nobody holds the port there.
    server.once('error', (error) => resolve(errorCode(error) !== 'EADDRINUSE'));
    server.listen({ port, host, ipv6Only: host === '::' }, () => server.close(() => resolve(true)));
  });
}

function addressesToProbe(): string[] {
  const wildcards = ['0.0.0.0', '::'];
  // On Linux a wildcard conflicts with every specific address; BSD lets the two coexist.
  if (process.platform === 'linux') return wildcards;
  const specific = Object.values(os.networkInterfaces()).flatMap((entries) => entries ?? []);
  return [...wildcards, ...specific.filter((entry) => !entry.scopeid).map((entry) => entry.address)];
}

const probes = new Map<number, Promise<boolean>>();

/** Whether nobody listens on this TCP port, on any local address. Binds, and never connects. */
export function isPortFree(port: number): Promise<boolean> {
  // Two probes of one port at once would each take the other for a listener.
  const running = probes.get(port) ?? probe(port).finally(() => probes.delete(port));
  probes.set(port, running);
  return running;
}

async function probe(port: number): Promise<boolean> {
  for (const host of addressesToProbe()) if (!(await canBind(port, host))) return false;
  return true;
}

export async function portOwner(port: number): Promise<PortOwner | undefined> {
  const pid = (await inspector.listeners({ port }).catch(() => []))[0]?.pid;
  const owner = pid === undefined ? undefined : await inspector.process(pid);
  return owner && { pid: owner.pid, name: owner.name, folder: await inspector.workingDirectory(owner.pid) };
}

/** Names who listens on a port. Its arguments are left out, since they can hold secrets. */
export async function describePortOwner(port: number): Promise<string> {
  const owner = await portOwner(port);
  if (!owner) return 'a process that this user cannot see';
  return `${owner.name} (pid ${owner.pid}${owner.folder ? `, in ${owner.folder}` : ''})`;
}
