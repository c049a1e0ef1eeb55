import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo, ListenOptions } from 'node:net';
import { describePortOwner, errorCode, errorMessage } from '@port-daddy/system';

function listen(handler: http.RequestListener, options: ListenOptions): Promise<http.Server> {
  return new Promise((resolve, reject) => {
    const server = http.createServer(handler).on('error', reject);
    server.listen(options, () => resolve(server));
  });
}

/** Only the holder of the home's lock may call this, since it removes whatever is at that path. */
export function listenOnSocket(handler: http.RequestListener, socket: string): Promise<http.Server> {
  fs.rmSync(socket, { force: true });
  // The socket is bound within this call, and must not be open to others for even an instant.
  const umask = process.umask(0o177);
  try {
    return listen(handler, { path: socket });
  } finally {
    process.umask(umask);
  }
}

/** The HTTP port on both loopback addresses. While it is taken, the socket alone serves. */
export class LoopbackListener {
  error: string | null = null;
  private listening?: Promise<void>;

  constructor(
    private readonly handler: http.RequestListener,
    public port: number,
  ) {}

  /** Does nothing once it has succeeded. */
  listen(): Promise<void> {
    this.listening ??= this.bind().then(
      () => {
        this.error = null;
      },
      async (error) => {
        const isTaken = errorCode(error) === 'EADDRINUSE';
        this.error = isTaken
          ? `Port ${this.port} is taken by ${await describePortOwner(this.port)}`
          : errorMessage(error);
        this.listening = undefined;
      },
    );
    return this.listening;
  }

  private async bind(): Promise<void> {
    const first = await listen(this.handler, { host: '127.0.0.1', port: this.port });
    const { port } = first.address() as AddressInfo;
    try {
      await listen(this.handler, { host: '::1', port });
    } catch (error) {
      // A machine without IPv6 is fine. With a stranger on ::1, `localhost` would reach either of us.
      if (errorCode(error) === 'EADDRINUSE') {
        first.close();
        throw error;
      }
    }
    this.port = port;
  }
}
