import fs from 'node:fs';
import {
  assertOwnSocketDir,
  buildInfo,
  type Environment,
  errorCode,
  type Home,
  identify,
  isAlive,
  isNewer,
  PortDaddyError,
  readIfPresent,
  resolveHome,
  sleep,
} from '@port-daddy/system';
import { type Call, isConnectionLost, requestJson, requestStream } from './transport.ts';
import type { DaemonReport, StopEvent, StopResult } from './wire.ts';

export interface ConnectionOptions {
  env?: Environment;
  /** Have a daemon that this connection starts bring up PM2 at once. */
  withPm2?: boolean;
  /** With false, it uses a running daemon as it is, and starts none. */
  autoStart?: boolean;
  onWarning?: (message: string) => void;
}

const ANSWER_TIMEOUT_MS = 30_000;
const MOST_QUICK_RETRIES = 5;

/** The way to the daemon of one home. It starts the daemon, replaces an older one, and outlasts its restarts. */
export class Connection {
  readonly home: Home;
  private readonly env: Environment;
  private ready?: Promise<DaemonReport>;

  constructor(private readonly options: ConnectionOptions = {}) {
    this.env = options.env ?? process.env;
    this.home = resolveHome(this.env);
    assertOwnSocketDir(this.home);
  }

  /** The running daemon, if any. Starts nothing. */
  async find(timeoutMs = ANSWER_TIMEOUT_MS): Promise<DaemonReport | undefined> {
    try {
      return await requestJson<DaemonReport>(this.home.socket, {
        method: 'GET',
        path: '/health',
        timeoutMs,
      });
    } catch (error) {
      if (isConnectionLost(error) || errorCode(error) === 'ENOTDIR') return undefined;
      if (errorCode(error) === 'EACCES') {
        const message = `This user may not open ${this.home.socket}. Set PORTDADDY_HOME to a folder of your own.`;
        throw new PortDaddyError(message, 'HOME_NOT_OWNED');
      }
      if (errorCode(error) !== 'ABORT_ERR') throw error;
      const pid = readIfPresent(this.home.pidFile)?.trim();
      const fix = `End it with "kill -9 ${pid}": services keep running, and the next command adopts them.`;
      throw new PortDaddyError(`The daemon (pid ${pid}) does not answer. ${fix}`, 'DAEMON_STUCK');
    }
  }

  /** False before the first use and after `pd stop`. A daemon that was killed may have left services running. */
  mayHaveServices(): boolean {
    return fs.existsSync(this.home.pidFile);
  }

  /** A daemon at least as new as this code. */
  ensure(): Promise<DaemonReport> {
    this.ready ??= this.connect().catch((error) => {
      this.ready = undefined;
      throw error;
    });
    return this.ready;
  }

  request<Result>(method: string, path: string, body?: unknown, signal?: AbortSignal): Promise<Result> {
    return this.retrying(() => requestJson(this.home.socket, { method, path, body, signal }));
  }

  /** `body` is asked for anew after each lost connection, so that the call can resume. */
  stream<Event, Result>(
    path: string,
    body: () => unknown,
    onEvent: (event: Event) => unknown,
    signal?: AbortSignal,
  ): Promise<Result> {
    return this.retrying(() =>
      requestStream(this.home.socket, { method: 'POST', path, body: body(), signal }, onEvent),
    );
  }

  /** Ends a daemon and waits until it is gone. Without `stopServices`, they run on for the next one to adopt. */
  async shutDown(
    { pid }: DaemonReport,
    stopServices: boolean,
    onEvent: (event: StopEvent) => unknown = () => {},
  ): Promise<StopResult> {
    const daemon = await identify(pid);
    const call: Call = { method: 'POST', path: '/daemon/shutdown', body: { pid, stopServices } };
    const result = await requestStream<StopEvent, StopResult>(this.home.socket, call, onEvent);
    while (daemon && (await isAlive(daemon))) await sleep(10);
    this.ready = undefined;
    return result;
  }

  private async connect(): Promise<DaemonReport> {
    for (let attempt = 0; attempt < MOST_QUICK_RETRIES; attempt++) {
      const found = await this.find();
      if (found && (this.options.autoStart === false || !isNewer(buildInfo(), found))) return found;
      if (this.options.autoStart === false)
        throw new PortDaddyError('The daemon is not running. Start it: pd start', 'DAEMON_NOT_RUNNING', 503);
      if (found) await this.shutDown(found, false).catch((error) => isConnectionLost(error) || Promise.reject(error));
      const { spawnDaemon } = await import('./spawn-daemon.ts');
      for (const warning of await spawnDaemon(this.home, this.env, this.options.withPm2 ?? false))
        this.options.onWarning?.(warning);
    }
    throw new PortDaddyError(`The daemon does not stay up. See ${this.home.daemonLog}`, 'DAEMON_FAILED');
  }

  /** Repeats a call for as long as it fails by a lost connection and there is a daemon to be had. */
  async retrying<Result>(call: () => Promise<Result>): Promise<Result> {
    for (let failures = 0; ; ) {
      await this.ensure();
      const began = performance.now();
      try {
        return await call();
      } catch (error) {
        if (!isConnectionLost(error)) throw error;
        this.ready = undefined;
        // Starting a daemon again would undo the `pd stop` that ended this one.
        if (!this.mayHaveServices()) throw new PortDaddyError('The daemon was stopped.', 'DAEMON_STOPPED');
        failures = performance.now() - began > 1000 ? 1 : failures + 1;
        if (failures > MOST_QUICK_RETRIES) {
          throw new PortDaddyError(
            `The daemon keeps dropping the connection. See ${this.home.daemonLog}`,
            'DAEMON_FAILED',
          );
        }
        await sleep(20 * failures);
      }
    }
  }
}
