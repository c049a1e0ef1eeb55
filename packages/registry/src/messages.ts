import type { Database } from './database.ts';

export const MESSAGES_PER_CHANNEL = 10_000;

export interface MessageRow {
  id: number;
  channel: string;
  /** JSON. */
  payload: string;
  sender: string | null;
  createdAt: number;
  expiresAt: number | null;
}

export interface ChannelRow {
  channel: string;
  count: number;
  lastId: number;
  lastMessageAt: number;
}

/** Each channel numbers its messages from 1, and never uses a number twice. */
export class MessageStore {
  constructor(private readonly database: Database) {}

  lastId(channel: string): number {
    return this.database.all<{ id: number }>('SELECT last_id AS id FROM channels WHERE name = ?', channel)[0]?.id ?? 0;
  }

  append({ channel, payload, sender, createdAt, expiresAt }: Omit<MessageRow, 'id'>): number {
    return this.database.transaction(() => {
      const id = this.lastId(channel) + 1;
      this.database.run('INSERT OR REPLACE INTO channels (name, last_id) VALUES (?, ?)', channel, id);
      this.database.run(
        'INSERT INTO messages (channel, id, sender, created_at, expires_at, size, payload) VALUES (?, ?, ?, ?, ?, ?, ?)',
        ...[channel, id, sender, createdAt, expiresAt, payload.length, payload],
      );
      this.database.run('DELETE FROM messages WHERE channel = ? AND id <= ?', channel, id - MESSAGES_PER_CHANNEL);
      return id;
    });
  }

  /** Oldest first: those after an id, or with none, the latest. `room` caps their total size, but lets one through. */
  read(channel: string, after: number | undefined, limit: number, room: number): MessageRow[] {
    const live = 'channel = ? AND (expires_at IS NULL OR expires_at > ?)';
    const now = Date.now();
    const sizes = this.database.all<{ id: number; size: number }>(
      `SELECT id, size FROM messages WHERE ${live} AND id > ? ORDER BY id ${after === undefined ? 'DESC' : ''} LIMIT ?`,
      ...[channel, now, after ?? 0, limit],
    );
    let used = 0;
    const ids = sizes.flatMap(({ id, size }, index) => {
      used += size;
      return index === 0 || used <= room ? id : [];
    });
    if (ids.length === 0) return [];
    return this.database.all(
      `SELECT id, channel, payload, sender, created_at AS createdAt, expires_at AS expiresAt FROM messages
       WHERE ${live} AND id BETWEEN ? AND ? ORDER BY id`,
      ...[channel, now, Math.min(...ids), Math.max(...ids)],
    );
  }

  channels(): ChannelRow[] {
    return this.database.all(
      `SELECT channel, count(*) AS count, max(id) AS lastId, max(created_at) AS lastMessageAt FROM messages
       WHERE expires_at IS NULL OR expires_at > ? GROUP BY channel ORDER BY channel`,
      Date.now(),
    );
  }

  clear(channel: string): number {
    return this.database.run('DELETE FROM messages WHERE channel = ?', channel);
  }

  removeExpired(): void {
    this.database.run('DELETE FROM messages WHERE expires_at <= ?', Date.now());
  }
}
