import type { ScreenEvent, StackClient, StackTarget, TerminalResult } from '@port-daddy/client';
import type { Size } from './display/display.ts';

export interface LinkEvents {
  onChange(): void;
  /** Its service has ended for good, or the link has failed. */
  onEnd(result: TerminalResult | undefined, error?: unknown): void;
  /** Some keys did not arrive. */
  onLostInput(error: unknown): void;
}

/** Well within the limit of a request, however it is escaped. */
const LONGEST_INPUT = 32 * 1024;

/** A service's terminal, from this side: its latest screen, and keys in order. */
export class TerminalLink {
  screen?: ScreenEvent;
  private watching?: AbortController;
  private size?: Size;
  private unsent = '';
  private sending?: Promise<void>;

  constructor(
    private readonly client: StackClient,
    private readonly target: StackTarget & { service: string },
    private readonly events: LinkEvents,
  ) {}

  /** Begins to watch, or goes on at another size. */
  show(size: Size): void {
    const [columns, rows] = [size.columns, size.rows].map((count) => Math.max(2, Math.min(1000, count))) as [
      number,
      number,
    ];
    if (columns === this.size?.columns && rows === this.size.rows) return;
    this.size = { columns, rows };
    this.watching?.abort();
    this.watching = new AbortController();
    const { signal } = this.watching;
    const onScreen = (screen: ScreenEvent) => {
      this.screen = screen;
      this.events.onChange();
    };
    this.client.terminal({ ...this.target, columns, rows }, onScreen, signal).then(
      (result) => signal.aborted || this.events.onEnd(result),
      (error) => signal.aborted || this.events.onEnd(undefined, error),
    );
  }

  type(text: string): void {
    this.unsent += text;
    if (this.unsent) this.sending ??= this.send();
  }

  /** Returns when what was typed has been sent. */
  async close(): Promise<void> {
    this.watching?.abort();
    await this.sending;
  }

  private async send(): Promise<void> {
    while (this.unsent) {
      const splitsPair = (this.unsent.codePointAt(LONGEST_INPUT - 1) ?? 0) > 0xffff;
      const text = this.unsent.slice(0, LONGEST_INPUT + Number(splitsPair));
      this.unsent = this.unsent.slice(text.length);
      await this.client.send({ ...this.target, text, enter: false }).catch((error) => {
        this.unsent = '';
        this.events.onLostInput(error);
      });
    }
    this.sending = undefined;
  }
}
