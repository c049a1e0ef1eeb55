import { EventEmitter, once } from 'node:events';
import net from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const SCRIPT = fileURLToPath(new URL('puppet-service.mjs', import.meta.url));

/** The test's end of one puppet process. */
export class Puppet {
  name: string;
  pid: number;
  cwd: string;
  env: Record<string, string>;
  signals: string[] = [];
  requests: { method: string; url: string; accept: string }[] = [];
  connected = true;
  private calls = 0;

  constructor(
    private socket: net.Socket,
    private stage: Puppets,
  ) {}

  listen = (options?: { port?: number; host?: string }) => this.call('listen', options);
  /** Sets the status of its HTTP answers. */
  answer = (status: number) => this.call('answer', status);
  write = (data: string | Buffer, fd = 1) => this.call('write', { base64: Buffer.from(data).toString('base64'), fd });
  signalled = (times = 1) => this.stage.until(() => this.signals.length >= times);
  gone = () => this.stage.until(() => !this.connected);

  async spawn(name: string, flags: string[] = [], detached = false) {
    await this.call('spawn', { args: [`as=${name}`, ...flags], detached });
    return this.stage.next(name);
  }

  async exit(code: number) {
    this.socket.write(`${JSON.stringify({ action: 'exit', argument: code })}\n`);
    await this.gone();
  }

  private async call(action: string, argument: unknown) {
    const id = `${this.pid}:${++this.calls}`;
    this.socket.write(`${JSON.stringify({ id, action, argument })}\n`);
    await this.stage.until(() => this.stage.answered.has(id));
  }
}

/** Real child processes that a test steers. `history` has their starts and signals in the order in which they came. */
export class Puppets {
  all: Puppet[] = [];
  history: string[] = [];
  answered = new Set<string>();
  private taken = new Set<Puppet>();
  private events = new EventEmitter().setMaxListeners(0);
  private sockets = new Set<net.Socket>();
  private server = net.createServer((socket) => this.accept(socket));

  constructor(private socketPath: string) {
    this.server.listen(socketPath);
  }

  /** The command of a puppet. Flags: `listen` listens on PORT at once; `stubborn` survives signals. */
  cmd(...flags: string[]) {
    return [process.execPath, SCRIPT, this.socketPath]
      .map((word) => `'${word}'`)
      .concat(flags)
      .join(' ')
      .replace(/^'([\w/.-]+)'/, '$1');
  }

  /** The next process of that name that this method has not returned yet. */
  async next(name: string) {
    const find = () => this.all.find((puppet) => puppet.name === name && !this.taken.has(puppet));
    await this.until(find);
    const puppet = find();
    this.taken.add(puppet);
    return puppet;
  }

  started = (name: string) => this.all.filter((puppet) => puppet.name === name);
  running = (name: string) => this.started(name).filter((puppet) => puppet.connected);

  async until(condition: () => unknown) {
    while (!condition()) await once(this.events, 'change');
  }

  close() {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private accept(socket: net.Socket) {
    const puppet = new Puppet(socket, this);
    this.sockets.add(socket);
    socket.on('error', () => {});
    socket.on('close', () => {
      puppet.connected = false;
      this.events.emit('change');
    });
    const lines = createInterface({ input: socket }).on('error', () => {});
    lines.on('line', (line) => {
      const { hello, signal, request, done } = JSON.parse(line);
      if (hello) this.all.push(Object.assign(puppet, hello));
      if (signal) puppet.signals.push(signal);
      if (hello || signal) this.history.push(`${signal ?? 'start'} ${puppet.name}`);
      if (request) puppet.requests.push(request);
      if (done) this.answered.add(done);
      this.events.emit('change');
    });
  }
}
