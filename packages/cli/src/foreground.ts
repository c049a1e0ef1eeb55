import type { LogEvent, LogsRequest, LogsResult, PlanEvent, ServiceEvent, StartResult } from '@port-daddy/client';
import type { StackSession } from './stack-session.ts';
import { Channel } from './terminal/channel.ts';
import { explainFailure, printEvent } from './views/events.ts';
import { linesOf, writeLines } from './views/log-lines.ts';

/** The logs of a foreground `pd up`. It keeps its place, so its phases neither lose nor repeat a line. */
export class ForegroundLogs {
  private readonly cursors: Map<string, number>;
  private current?: { abort: AbortController; done: Promise<unknown> };

  constructor(
    private readonly session: StackSession,
    plan: PlanEvent,
    private readonly channel: Channel,
  ) {
    this.cursors = new Map([...plan.services, ...(plan.later ?? [])].map(({ name, cursor }) => [name, cursor]));
  }

  /** Prints lines in the background, or with `peek`, only shows it each service's latest and keeps them for later. */
  follow(peek?: (service: string, line: string) => void): void {
    const abort = new AbortController();
    const onEvent = (event: LogEvent) => {
      if (event.type !== 'log') return undefined;
      return peek ? peek(event.service, linesOf(event.text.slice(-1000), false).at(-1) ?? '') : this.print(event);
    };
    // Whatever breaks this stream also breaks the start or stop beside it, which reports it.
    this.current = {
      abort,
      done: this.read({ follow: true, ...(peek && { session: undefined }) }, onEvent, abort.signal).catch(() => {}),
    };
  }

  /** Ends `follow`, and prints everything up to now. */
  async catchUp(signal?: AbortSignal): Promise<void> {
    await this.pause();
    await this.read({}, (event) => event.type === 'log' && this.print(event), signal);
  }

  async pause(): Promise<void> {
    this.current?.abort.abort();
    await this.current?.done;
  }

  /** Prints lines and changes until nothing runs any more. */
  untilIdle({ services }: StartResult, signal: AbortSignal): Promise<LogsResult> {
    const errors = new Channel(process.stderr);
    const known = new Map(
      services.map(({ name, status, upstream }) => [name, status === 'unhealthy' && upstream ? 'healthy' : status]),
    );
    const onChange = (event: ServiceEvent) => {
      const { service, status, failure, retryInMs } = event;
      known.set(service, status);
      printEvent(event, this.channel);
      if (failure?.hint && retryInMs === undefined)
        errors.print(...explainFailure({ ...failure, service, output: [] }, errors));
    };
    const onEvent = (event: LogEvent) => {
      if (event.type === 'service') onChange(event);
      if (event.type === 'notice') printEvent(event, this.channel);
      // What changed while no stream was open.
      if (event.type === 'caught-up')
        event.states.filter(({ service, status }) => (known.get(service) ?? 'stopped') !== status).forEach(onChange);
      return event.type === 'log' && this.print(event);
    };
    return this.read({ follow: true, untilIdle: true }, onEvent, signal);
  }

  private read(options: Partial<LogsRequest>, onEvent: (event: LogEvent) => unknown, signal?: AbortSignal) {
    return this.session.logs(
      { ...options, services: [...this.cursors.keys()], cursors: Object.fromEntries(this.cursors) },
      onEvent,
      signal,
    );
  }

  private print({ service, text, cursor }: LogEvent & { type: 'log' }): Promise<void> {
    const { channel } = this;
    this.cursors.set(service, cursor);
    return writeLines(channel, channel.prefixes.of(service), linesOf(text, channel.style.isColorSupported));
  }
}
