import type { ChannelReport, Message, Published, PublishRequest } from '@port-daddy/client';
import { MESSAGES_PER_CHANNEL, type Registry } from '@port-daddy/registry';
import { Notifier, race, sleep, toMilliseconds } from '@port-daddy/system';
import type { EventBus } from './events.ts';

const DEFAULT_LIMIT = 100;
const PAGE_SIZE = 8 * 1024 * 1024;
/** All that the daemon holds for a subscriber, however far behind that one is. */
const BATCH_SIZE = 64 * 1024;

/** Channels of stored messages. Subscribers read from the store at their own pace. */
export class Messages {
  private readonly listened = new Map<string, { news: Notifier; listeners: number }>();

  constructor(
    private readonly registry: Registry,
    private readonly events: EventBus,
  ) {}

  publish(
    channel: string,
    { payload, sender, expires, requestId }: PublishRequest & { requestId?: string },
  ): Published {
    return this.registry.once(`publish ${channel}`, requestId, () => {
      const createdAt = Date.now();
      const expiresAt = expires === undefined ? null : createdAt + toMilliseconds(expires);
      // Reads pass over expired messages, so they need no timer.
      this.registry.messages.removeExpired();
      const row = { channel, payload: JSON.stringify(payload), sender: sender ?? null, createdAt, expiresAt };
      const published = { id: this.registry.messages.append(row), channel };
      this.events.emit({ type: 'channel.published', data: published });
      this.registry.afterCommit(() => this.listened.get(channel)?.news.notify());
      return published;
    });
  }

  read(channel: string, after?: number, limit = DEFAULT_LIMIT, room = PAGE_SIZE): Message[] {
    const rows = this.registry.messages.read(channel, after, Math.min(limit, MESSAGES_PER_CHANNEL), room);
    return rows.map((row) => ({ ...row, payload: JSON.parse(row.payload) }));
  }

  /** Where a reader begins. An id that the channel has not reached, or none, means the present. */
  cursor(channel: string, after = Number.POSITIVE_INFINITY): number {
    return Math.min(after, this.registry.messages.lastId(channel));
  }

  /** How many of the messages after an id have made room for newer ones. */
  droppedAfter(channel: string, after: number): number {
    return Math.max(0, this.registry.messages.lastId(channel) - MESSAGES_PER_CHANNEL - after);
  }

  /** The next few messages. With none there yet it waits for up to `ms`, and then gives none. */
  async next(channel: string, after: number, ms: number, signal: AbortSignal): Promise<Message[]> {
    let batch: Message[] = [];
    const arrived = () => {
      batch = this.read(channel, after, DEFAULT_LIMIT, BATCH_SIZE);
      return batch.length > 0;
    };
    if (arrived()) return batch;
    const entry = this.listened.get(channel) ?? { news: new Notifier(), listeners: 0 };
    this.listened.set(channel, entry);
    entry.listeners++;
    try {
      await race(
        signal,
        (scope) => entry.news.until(arrived, scope),
        (scope) => sleep(ms, scope),
      );
      return batch;
    } finally {
      if (--entry.listeners === 0) this.listened.delete(channel);
    }
  }

  channels(): ChannelReport[] {
    return this.registry.messages.channels();
  }

  clear(channel: string, requestId?: string): { channel: string; cleared: number } {
    return this.registry.once(`clear ${channel}`, requestId, () => {
      const cleared = this.registry.messages.clear(channel);
      if (cleared > 0) this.events.emit({ type: 'channel.cleared', data: { channel } });
      return { channel, cleared };
    });
  }
}
