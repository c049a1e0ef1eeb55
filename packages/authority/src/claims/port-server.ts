import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import type { PortServerReport } from '@port-daddy/client';
import type { Registry } from '@port-daddy/registry';
import { errorMessage, type Home, Mutex } from '@port-daddy/system';
import type { Claims } from './claims.ts';

const SETTING = 'port server';
const PATIENCE_MS = 10_000;
const LONGEST_REQUEST = 20;

interface Setting {
  range?: [number, number];
}

/** The protocol of Python's portpicker: a line with a pid in, a line with a port out. The port is that process's. */
export class PortServer {
  private readonly address: string;
  private readonly mutex = new Mutex();
  private server?: net.Server;

  constructor(
    home: Home,
    private readonly registry: Registry,
    private readonly claims: Claims,
  ) {
    this.address = path.join(home.socketDir, 'portserver.sock');
  }

  report(): PortServerReport {
    return {
      address: this.server ? this.address : null,
      range: this.registry.setting<Setting>(SETTING)?.range ?? null,
    };
  }

  /** Opens it for this daemon and later ones, or with null closes it. */
  async set(setting: Setting | null): Promise<PortServerReport> {
    this.registry.saveSetting(SETTING, setting);
    await this.resume();
    return this.report();
  }

  resume(): Promise<void> {
    return this.mutex.run(async () => {
      const wanted = this.registry.setting(SETTING) !== undefined;
      if (wanted && this.server && fs.existsSync(this.address)) return;
      this.server?.close();
      this.server = undefined;
      fs.rmSync(this.address, { force: true });
      if (!wanted) return;
      const umask = process.umask(0o177);
      const server = net.createServer({ allowHalfOpen: true }, (socket) => this.serve(socket)).listen(this.address);
      process.umask(umask);
      await once(server, 'listening');
      this.server = server;
    });
  }

  /** The protocol has no way to tell of a failure, other than to hang up. */
  private serve(socket: net.Socket): void {
    let text = '';
    const answer = async () => {
      socket.off('data', read).off('end', answer);
      const pid = Number(text.match(/^\s*(\d{1,10})\s*$/)?.[1]);
      if (!pid) return void socket.destroy();
      const id = `portserver:${pid}:${randomBytes(6).toString('hex')}`;
      try {
        const { port } = await this.claims.claim({ id, pid, range: this.report().range ?? undefined });
        socket.end(`${port}\n`);
      } catch (error) {
        console.error(`The port server refused pid ${pid}: ${errorMessage(error)}`);
        socket.destroy();
      }
    };
    const read = (chunk: Buffer) => {
      text += chunk;
      if (text.includes('\n') || text.length > LONGEST_REQUEST) void answer();
    };
    socket.setTimeout(PATIENCE_MS, () => socket.destroy());
    socket
      .on('error', () => {})
      .on('data', read)
      .on('end', answer);
  }
}
