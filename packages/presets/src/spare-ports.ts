import { once } from 'node:events';
import net from 'node:net';
import { HOST } from './catalog/row.ts';

/** Free ports for one run, which nothing outside it needs to know. */
export async function sparePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, HOST));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as net.AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}
