import type { LogEvent, LogsResult, PlanEvent } from '@port-daddy/client';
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
    this.cursors = new Map(plan.services.map(({ name, cursor }) => [name, cursor]));
  }

  /** Prints lines in the background, or with `peek`, only shows it each service's latest and keeps them for later. */
  follow(peek?: (service: string, line: string) => void): void {
    const abort = new AbortController();
    const onEvent = (event: LogEvent) => {
      if (event.type !== 'log') return undefined;
      return peek ? peek(event.service, linesOf(event.text.slice(-1000), false).at(-1) ?? '') : this.print(event);
    };
    // Whatever breaks this stream also breaks the start or stop beside it, which reports it.
    this.current = { abort, done: this.read({ follow: true }, onEvent, abort.signal).catch(() => {}) };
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
  untilIdle(signal: AbortSignal): Promise<LogsResult> {
    const errors = new Channel(process.stderr);
    const onEvent = (event: LogEvent) => {
      if (event.type === 'log') return this.print(event);
      if (event.type === 'service' || event.type === 'notice') printEvent(event, this.channel);
      if (event.type === 'service' && event.failure?.hint && event.retryInMs === undefined) {
        errors.print(...explainFailure({ ...event.failure, service: event.service, output: [] }, errors));
      }
      return undefined;
    };
    return this.read({ follow: true, untilIdle: true }, onEvent, signal);
  }

  private read(
    options: { follow?: boolean; untilIdle?: boolean },
    onEvent: (event: LogEvent) => unknown,
    signal?: AbortSignal,
  ) {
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
