import fs from 'node:fs';
import type net from 'node:net';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { vi } from 'vitest';
import { Command } from './command.ts';
import { listenOn, processesMentioning } from './machine.ts';
import { Puppets } from './puppets.ts';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const PD = path.join(REPOSITORY, 'dist/pd.js');

const BLOCK = 200;
const FIRST_BLOCK = 12_000;
const BLOCKS = 60;

interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  uid?: number;
  gid?: number;
}

/** Repeats a check of something that sends no event, until it passes. */
export function eventually<Result>(check: () => Result | Promise<Result>) {
  return vi.waitFor(check, { timeout: 60_000, interval: 50 });
}

/** Holding a block's first port reserves all of it, so that tests side by side never meet. */
async function reservePorts(): Promise<[number, net.Server]> {
  for (let attempt = process.pid; ; attempt++) {
    const first = FIRST_BLOCK + (attempt % BLOCKS) * BLOCK;
    const server = await listenOn(first).catch(() => undefined);
    if (server) return [first, server];
  }
}

/** A project folder, a home, a daemon port and a range of service ports, all of one test's own. */
export class Sandbox {
  // Not TMPDIR, which on macOS is too long for a socket.
  base = fs.realpathSync(fs.mkdtempSync('/tmp/pd-test-'));
  dir = path.join(this.base, 'shop');
  home = path.join(this.base, 'home');
  puppets = new Puppets(path.join(this.base, 'puppets.sock'));
  /** The `pd` under test. */
  entry = PD;
  env: Record<string, string>;
  httpPort: number;
  proxyPort: number;
  portRange: [number, number];
  private commands: Command[] = [];
  private servers: net.Server[] = [];
  private spare: number;

  static async create() {
    return new Sandbox(...(await reservePorts()));
  }

  constructor(first: number, reservation: net.Server) {
    this.servers.push(reservation);
    this.httpPort = first + 1;
    this.proxyPort = first + 19;
    this.spare = first + 2;
    this.portRange = [first + 20, first + BLOCK - 1];
    fs.mkdirSync(this.dir);
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(FORCE_COLOR|NO_COLOR|NODE_|VITEST|PORT|GIT_|npm_(?!config_registry))/.test(name),
    );
    this.env = {
      ...Object.fromEntries(inherited),
      PORTDADDY_RUNTIME: 'native',
      PORTDADDY_HOME: this.home,
      PORTDADDY_PORT: String(this.httpPort),
      PORTDADDY_PROXY_PORT: String(this.proxyPort),
    };
  }

  /** A free port outside `portRange`. */
  sparePort = () => this.spare++;
  path = (...parts: string[]) => path.resolve(this.dir, ...parts);
  read = (file: string) => fs.readFileSync(this.path(file), 'utf8');
  exists = (file: string) => fs.existsSync(this.path(file));
  daemonPid = () => Number(fs.readFileSync(path.join(this.home, 'daemon.pid'), 'utf8'));
  pm2Pid = () => Number(fs.readFileSync(path.join(this.home, 'pm2/pm2.pid'), 'utf8'));

  /** Writes text or bytes as they are, and anything else as JSON. */
  write(file: string, content: unknown) {
    fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    fs.writeFileSync(this.path(file), isRaw ? content : JSON.stringify(content, null, 2));
  }

  /** Writes the config of the project `shop`, within this test's ports. */
  config(services: Record<string, unknown>, rest = {}) {
    this.write('.portdaddyrc', { project: 'shop', portRange: this.portRange, ...rest, services });
  }

  /** Keeps a config that the test did not write within this test's ports. */
  confinePorts(dir = '.') {
    this.write(path.join(dir, '.portdaddyrc.local'), { portRange: this.portRange });
  }

  /** The same for a scanned config, whose services would otherwise take the repository's own ports. */
  withoutPreferredPorts() {
    const { services } = JSON.parse(this.read('.portdaddyrc'));
    const moved = Object.keys(services).map((name) => [name, { preferPort: null }]);
    this.write('.portdaddyrc.local', { portRange: this.portRange, services: Object.fromEntries(moved) });
  }

  /** A service that listens as soon as it starts. */
  server = (fields = {}, ...flags: string[]) => ({ cmd: this.puppets.cmd('listen', ...flags), ...fields });
  /** A service that does nothing until it is told. */
  puppet = (fields = {}, ...flags: string[]) => ({ cmd: this.puppets.cmd(...flags), ...fields });

  spawn(program: string, args: string[], { cwd = '.', env, ...rest }: RunOptions = {}) {
    const command = new Command(program, args, { cwd: this.path(cwd), env: { ...this.env, ...env }, ...rest });
    this.commands.push(command);
    return command;
  }

  /** Starts `pd` and returns at once. */
  start(args: string | string[], options?: RunOptions) {
    return this.spawn(process.execPath, [this.entry, ...(typeof args === 'string' ? args.split(' ') : args)], options);
  }

  /** Runs `pd` to its end, whatever its exit code. */
  pd = (args: string | string[], options?: RunOptions) => this.start(args, options).done;
  /** Runs `pd`, and fails the test unless it exits 0. */
  ok = (args: string | string[], options?: RunOptions) => this.succeed(this.start(args, options));
  /** Runs another program, and fails the test unless it exits 0. */
  run = (program: string, args: string[], options?: RunOptions) => this.succeed(this.spawn(program, args, options));
  git = (...args: string[]) =>
    this.run('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', ...args]);

  /** `pd status --json`, by service. */
  async status(options?: RunOptions) {
    const { services } = (await this.ok('status --json', options)).json;
    return Object.fromEntries(services.map((service) => [service.name, service]));
  }

  async statuses(options?: RunOptions) {
    return Object.fromEntries(Object.values(await this.status(options)).map(({ name, status }) => [name, status]));
  }

  /** A listener that `pd` did not start. */
  async stranger(port: number, host?: string) {
    const server = await listenOn(port, host);
    this.servers.push(server);
    return server;
  }

  /** Every process of this sandbox, apart from the daemon and PM2. */
  serviceProcesses() {
    return processesMentioning(this.base).filter(({ command }) => !/daemon\.js|God Daemon|^PM2 /.test(command));
  }

  /** Stops everything, and fails the test if `pd stop` left a process behind. */
  async dispose() {
    await Promise.all(this.commands.filter(({ ended }) => !ended).map(({ child }) => child.kill('SIGKILL')));
    const stop = fs.existsSync(path.join(this.home, 'daemon.pid')) ? this.start('stop', { cwd: this.base }) : undefined;
    // Puppets end when this closes, which spares the stop the grace of the stubborn ones.
    this.puppets.close();
    await stop?.done;
    let left = [];
    await vi
      .waitUntil(() => {
        left = processesMentioning(this.base);
        return left.length === 0;
      }, 5000)
      .catch(() => {});
    for (const { pid } of left) process.kill(pid, 'SIGKILL');
    for (const server of this.servers) server.close();
    const logFile = path.join(this.home, 'daemon.log');
    const log = fs.existsSync(logFile) ? fs.readFileSync(logFile, 'utf8') : '';
    fs.rmSync(this.base, { recursive: true, force: true, maxRetries: 3 });
    if (left.length > 0)
      throw new Error(`Left running:\n${left.map(({ command }) => command).join('\n')}\n${stop?.output}\n${log}`);
    if (/uncaughtException|unhandledRejection|TypeError| failed:/.test(log))
      throw new Error(`The daemon logged a fault:\n${log}`);
  }

  private async succeed(command: Command) {
    await command.done;
    if (command.code !== 0)
      throw new Error(`${command.child.spawnargs.join(' ')} exited with ${command.code}:\n${command.output}`);
    return command;
  }
}
