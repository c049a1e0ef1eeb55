// probe.mjs open PORT, or probe.mjs postgres PORT USER: exits 0 when the server on that loopback port is ready.
import net from 'node:net';

/** A published port accepts, and hangs up well within this time when nothing listens behind it. */
const PATIENCE_MS = 400;
const CANNOT_CONNECT_NOW = '\0C57P03\0';

const [kind, port, user] = process.argv.slice(2);

/** @param {string} [reason] */
function finish(reason) {
  if (reason) console.log(reason);
  process.exit(reason ? 1 : 0);
}

const socket = net.connect(Number(port), '127.0.0.1');
socket.on('error', (error) => finish(error.message));
socket.on('close', () => finish(`nothing listens behind port ${port} yet`));
socket.on('data', (data) => finish(kind === 'postgres' && data.includes(CANNOT_CONNECT_NOW) ? 'it is starting' : ''));
socket.on('connect', () => {
  if (kind !== 'postgres') return void setTimeout(finish, PATIENCE_MS);
  const startup = Buffer.from(`....\0\x03\0\0user\0${user}\0database\0postgres\0\0`);
  startup.writeInt32BE(startup.length);
  socket.write(startup);
});
