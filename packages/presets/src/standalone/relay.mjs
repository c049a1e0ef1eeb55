// Lets one container reach servers on this machine's loopback. Each PAIR is FROM:TO, two ports.
//   relay.mjs gateway ADDRESS PAIR...   listens on the bridge of the container's network, for that network alone
//   relay.mjs namespace PID PAIR...     listens on the container's own loopback
// It sends the shell that started it SIGUSR2 once the container may start.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

const [mode, place = '', ...pairs] = process.argv.slice(2);
const routes = new Map(pairs.map((pair) => /** @type {[number, number]} */ (pair.split(':').map(Number))));

/** @param {net.Socket} client */
async function forward(client) {
  const port = routes.get(client.localPort ?? 0) ?? 0;
  client.allowHalfOpen = true;
  client.on('error', () => {});
  // A server that binds "localhost" may have taken either address.
  for (const host of ['127.0.0.1', '::1']) {
    const server = net.connect({ host, port, allowHalfOpen: true, noDelay: true });
    if (!(await once(server, 'connect').catch(() => false))) continue;
    server.on('error', () => client.destroy());
    client.on('close', () => server.end());
    client.on('error', () => server.destroy());
    client.setNoDelay().pipe(server).pipe(client);
    if (client.destroyed) server.destroy();
    return;
  }
  client.destroy();
}

/** @type {(port: number, host: string) => Promise<net.Server>} */
async function listen(port, host) {
  const server = net.createServer().listen(port, host);
  await once(server, 'listening');
  return server;
}

/** Linux accepts packets for the bridge's address from any interface. */
function isOnBridge(address = '') {
  const cidr = Object.values(os.networkInterfaces())
    .flat()
    .find((each) => each?.address === place)?.cidr;
  const subnet = new net.BlockList();
  subnet.addSubnet(place, Number(cidr?.split('/')[1] ?? 32));
  return subnet.check(address);
}

async function serveGateway() {
  for (const port of routes.keys()) {
    // The bridge may appear only with its first container.
    let server;
    while (!server)
      server = await listen(port, place).catch((error) =>
        error.code === 'EADDRNOTAVAIL' ? sleep(10, undefined) : Promise.reject(error),
      );
    server.on('connection', (client) => (isOnBridge(client.remoteAddress) ? forward(client) : client.destroy()));
  }
}

/** A socket stays in the namespace where it was made, so a copy of this program makes them there and hands them over. */
async function serveNamespace() {
  const asUser = process.getuid?.() === 0 ? [] : ['--user', '--preserve-credentials'];
  const args = ['--target', place, '--net', ...asUser, ...process.argv.slice(0, 2), 'inside', place, ...pairs];
  const copy = spawn('nsenter', args, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  let awaited = routes.size;
  copy.on('message', (_, server) => {
    /** @type {net.Server} */ (server).on('connection', forward);
    if (--awaited === 0) copy.send('done');
  });
  const [code] = await once(copy, 'exit');
  if (code !== 0) throw new Error(`nsenter exited with ${code}`);
}

if (mode === 'inside') {
  process.on('message', () => process.exit(0)).on('disconnect', () => process.exit(1));
  for (const port of routes.keys()) process.send?.(port, await listen(port, '127.0.0.1'));
} else {
  // The container needs it for as long as it takes to stop. The shell ends it afterwards.
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGQUIT']) process.on(signal, () => {});
  const shell = process.ppid;
  setInterval(() => process.ppid === shell || process.exit(0), 1000);
  const serving = (mode === 'gateway' ? serveGateway() : serveNamespace()).catch((error) => {
    console.error(`Error: the container cannot reach this machine's services: ${error.message}`);
    process.exit(1);
  });
  if (mode === 'namespace') await serving;
  process.kill(shell, 'SIGUSR2');
}
