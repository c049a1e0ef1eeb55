import net from 'node:net';
import type { Routes } from '@port-daddy/supervisor';
import type { Home } from '@port-daddy/system';

const TLS_HANDSHAKE = 0x16;
const FIRST_BYTE_MS = 60_000;
/** On each address. It leaves the daemon the descriptors that its services need. */
const MOST_CONNECTIONS = 2000;

/** Loads once, and again after a failure. */
function onDemand<Value>(load: () => Promise<Value>): () => Promise<Value> {
  let loading: Promise<Value> | undefined;
  return () => {
    loading ??= load().catch((error) => {
      loading = undefined;
      throw error;
    });
    return loading;
  };
}

/**
 * Serves the names under `.localhost`, with HTTP and HTTPS on one port. Its code loads with the first connection, so a
 * daemon whose names nobody opens pays only for the listener.
 */
export class NameProxy {
  private readonly plain = onDemand(async () => (await import('./servers.ts')).plainServer(this.routes));
  private secure?: () => Promise<net.Server>;

  constructor(
    private readonly routes: Routes,
    private readonly home: Home,
  ) {}

  /** A listener for one address. */
  createServer(): net.Server {
    const server = net.createServer({ noDelay: true }, (socket) => this.accept(socket));
    server.maxConnections = MOST_CONNECTIONS;
    return server;
  }

  /** Makes the certificate authority, unless the home has one that works. */
  async prepareHttps(): Promise<void> {
    await (await import('./certificates.ts')).Authority.open(this.home);
  }

  setHttps(on: boolean): void {
    const load = async () => {
      const [{ secureServer }, { Authority }] = await Promise.all([
        import('./servers.ts'),
        import('./certificates.ts'),
      ]);
      return secureServer(this.routes, await Authority.open(this.home));
    };
    this.secure = on ? onDemand(load) : undefined;
  }

  private accept(socket: net.Socket): void {
    const drop = () => socket.destroy();
    socket.on('error', drop).setTimeout(FIRST_BYTE_MS, drop);
    socket.once('data', async (first: Buffer) => {
      socket.pause().setTimeout(0).off('timeout', drop).unshift(first);
      const isTls = first[0] === TLS_HANDSHAKE;
      const server = await (isTls ? this.secure : this.plain)?.().catch((error) => {
        console.error('Serving names failed:', error);
      });
      if (!server || socket.destroyed) return void drop();
      server.emit('connection', socket);
      if (!isTls) socket.resume();
    });
  }
}
