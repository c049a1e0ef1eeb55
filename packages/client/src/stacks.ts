import { errorCode, PortDaddyError, withOwnLimits } from '@port-daddy/system';
import type { Connection } from './connection.ts';
import type { StackWatchEvent } from './dashboard-wire.ts';
import type { ScreenEvent, SendRequest, SendResult, TerminalRequest, TerminalResult } from './terminal-wire.ts';
import { requestJson } from './transport.ts';
import type * as Wire from './wire.ts';

type Listener<Event> = (event: Event) => unknown;
type ForService = Wire.StackTarget & { service: string };

/** The daemon's stack operations. Each but `send` can be repeated safely, which is how it survives a daemon restart. */
export class StackClient {
  constructor(readonly connection: Connection) {}

  up(request: Wire.UpRequest, onEvent: Listener<Wire.StartEvent>, signal?: AbortSignal): Promise<Wire.StartResult> {
    return this.connection.stream('/stack/up', () => withOwnLimits(request), onEvent, signal);
  }

  restart(
    request: Wire.RestartRequest,
    onEvent: Listener<Wire.StartEvent>,
    signal?: AbortSignal,
  ): Promise<Wire.StartResult> {
    return this.connection.stream('/stack/restart', () => withOwnLimits(request), onEvent, signal);
  }

  down(
    request: Wire.DownRequest,
    onEvent: Listener<Wire.StopEvent> = () => {},
    signal?: AbortSignal,
  ): Promise<Wire.StopResult> {
    return this.connection.stream('/stack/down', () => request, onEvent, signal);
  }

  /** After a lost connection it resumes at the next line, and `open` and `caught-up` come again. */
  logs(request: Wire.LogsRequest, onEvent: Listener<Wire.LogEvent>, signal?: AbortSignal): Promise<Wire.LogsResult> {
    const cursors = new Map(Object.entries(request.cursors ?? {}));
    const track = (event: Wire.LogEvent) => {
      if (event.type === 'open') for (const [name, cursor] of Object.entries(event.cursors)) cursors.set(name, cursor);
      if (event.type === 'log') cursors.set(event.service, event.cursor);
      return onEvent(event);
    };
    return this.connection.stream(
      '/stack/logs',
      () => ({ ...request, cursors: Object.fromEntries(cursors) }),
      track,
      signal,
    );
  }

  /** Sends the stack and its usage whenever they change, until `signal` aborts. */
  watch(request: Wire.StackTarget, onEvent: Listener<StackWatchEvent>, signal: AbortSignal): Promise<never> {
    return this.connection.stream('/stack/watch', () => request, onEvent, signal);
  }

  /** Follows a service's screen through its restarts, until it is at rest. */
  terminal(request: TerminalRequest, onEvent: Listener<ScreenEvent>, signal?: AbortSignal): Promise<TerminalResult> {
    return this.connection.stream('/stack/terminal', () => request, onEvent, signal);
  }

  /** It is repeated only when it cannot have arrived, so that nothing is typed twice. */
  send(request: SendRequest): Promise<SendResult> {
    const { connection } = this;
    const call = { method: 'POST', path: '/stack/send', body: request };
    return connection.retrying(() =>
      requestJson<SendResult>(connection.home.socket, call).catch((error) => {
        if (errorCode(error) !== 'ECONNRESET' || !request.text) throw error;
        throw new PortDaddyError('The daemon went away, so the input may not have arrived.', 'INPUT_UNCERTAIN', 503);
      }),
    );
  }

  flushLogs(request: Wire.StackSelection): Promise<{ flushed: string[] }> {
    return this.connection.request('POST', '/stack/logs/flush', request);
  }

  status(request: Wire.StackTarget & { all?: boolean }): Promise<Wire.StatusReport> {
    return this.connection.request('POST', '/stack/status', request);
  }

  /** `service` is a name in this stack, or a whole identity. */
  health(request: ForService): Promise<Wire.HealthReport> {
    return this.connection.request('POST', '/stack/health', request);
  }

  info(request: ForService): Promise<Wire.ServiceInfo> {
    return this.connection.request('POST', '/stack/info', request);
  }

  /** With the tools that are at hand. */
  env(request: Wire.EnvRequest): Promise<Wire.EnvReport> {
    return this.connection.request('POST', '/stack/env', request);
  }

  /** The same, after fetching the tools that are not. */
  provide(request: Wire.EnvRequest, onEvent: Listener<Wire.NoticeEvent>): Promise<Wire.EnvReport> {
    return this.connection.stream('/stack/provide', () => request, onEvent);
  }

  /** Without `confirm` it only says what it would remove. */
  reset(request: Wire.StackSelection & { confirm?: boolean }): Promise<Wire.ResetReport> {
    return this.connection.request('POST', '/stack/reset', request);
  }
}
