import path from 'node:path';
import { type Environment, errorCode, LONGEST_TIMER_MS, PortDaddyError, race, usageError } from '@port-daddy/system';
import { Connection } from '../connection.ts';
import { LockHeldError, TimeoutError } from './errors.ts';
import type { CallOptions, PortDaddyOptions } from './options.ts';

const DEFAULT_TIMEOUT_MS = 30_000;

/** A name as one part of a path. URLs would read an empty one, `.` or `..` as another route. */
export function pathPart(name: string): string {
  if (typeof name !== 'string' || /^\.*$/.test(name))
    throw usageError(`${JSON.stringify(name)} is not a name.`, 'BAD_REQUEST');
  return encodeURIComponent(name);
}

export function withQuery(route: string, query: object): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return `${route}?${new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]))}`;
}

/** Gives every call of the SDK its time-out, its abort signal and its typed errors. */
export class Caller {
  readonly connection: Connection;
  readonly env: Environment;

  constructor(private readonly options: PortDaddyOptions) {
    const { env = process.env, home, autoStart, onWarning } = options;
    this.env = home === undefined ? env : { ...env, PORTDADDY_HOME: home };
    this.connection = new Connection({ env: this.env, autoStart, onWarning });
  }

  get timeout(): number {
    return this.options.timeout ?? DEFAULT_TIMEOUT_MS;
  }

  folder(given?: string): string {
    return path.resolve(this.options.cwd ?? '.', given ?? '.');
  }

  /** `signal` and `timeout` steer the call; the other fields are its body, or for a GET its query. */
  call<Result>(
    method: string,
    route: string,
    { signal, timeout, ...fields }: CallOptions & Record<string, unknown>,
  ): Promise<Result> {
    const [target, body] = method === 'GET' ? [withQuery(route, fields)] : [route, fields];
    return this.within({ signal, timeout }, (scope) => this.connection.request(method, target, body, scope));
  }

  async within<Result>(
    { signal, timeout = this.timeout }: CallOptions,
    work: (signal: AbortSignal) => Promise<Result>,
    describe = () => 'The daemon has not answered',
  ): Promise<Result> {
    const expire = (scope: AbortSignal) =>
      new Promise<never>((_, reject) => {
        if (!(timeout > 0 && timeout <= LONGEST_TIMER_MS)) return;
        const timer = setTimeout(() => reject(new TimeoutError(`${describe()} after ${timeout / 1000}s.`)), timeout);
        scope.addEventListener('abort', () => clearTimeout(timer));
      });
    // A `pd stop` ends the calls that it interrupts, but a later one starts a daemon again.
    const wasStopped = !this.connection.mayHaveServices();
    const attempt = (scope: AbortSignal) =>
      work(scope).catch((error) =>
        wasStopped && errorCode(error) === 'DAEMON_STOPPED' ? work(scope) : Promise.reject(error),
      );
    try {
      return await race(signal, attempt, expire);
    } catch (error) {
      const isHeld = error instanceof PortDaddyError && error.code === 'LOCK_HELD';
      throw isHeld ? new LockHeldError(error) : error;
    }
  }
}
