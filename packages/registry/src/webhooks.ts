import type { Database } from './database.ts';

/** Stored, so fields may only be added. */
export interface WebhookRecord {
  id: string;
  url: string;
  events: string[];
  secret: string;
  createdAt: number;
  delivered: number;
  failed: number;
  lastError: string | null;
}

export interface Delivery {
  number: number;
  attempts: number;
  body: string;
}

/** Webhooks, and for each the queue of what it has yet to be sent. */
export class WebhookStore {
  constructor(private readonly database: Database) {}

  all(): WebhookRecord[] {
    const rows = this.database.all<{ record: string }>('SELECT record FROM webhooks ORDER BY rowid');
    return rows.map(({ record }) => JSON.parse(record));
  }

  save(webhook: WebhookRecord): void {
    const sql = 'INSERT INTO webhooks (id, record) VALUES (?, ?) ON CONFLICT DO UPDATE SET record = excluded.record';
    this.database.run(sql, webhook.id, JSON.stringify(webhook));
  }

  remove(id: string): void {
    this.database.transaction(() => {
      this.database.run('DELETE FROM webhooks WHERE id = ?', id);
      this.database.run('DELETE FROM deliveries WHERE webhook = ?', id);
    });
  }

  /** Keeps the newest `most`, and returns how many older ones that dropped. */
  enqueue(webhook: string, body: string, most: number): number {
    this.database.run('INSERT INTO deliveries (webhook, body) VALUES (?, ?)', webhook, body);
    return this.database.run(
      `DELETE FROM deliveries WHERE webhook = ?1 AND number <=
       (SELECT number FROM deliveries WHERE webhook = ?1 ORDER BY number DESC LIMIT 1 OFFSET ?2)`,
      ...[webhook, most],
    );
  }

  next(webhook: string): Delivery | undefined {
    const sql = 'SELECT number, attempts, body FROM deliveries WHERE webhook = ? ORDER BY number LIMIT 1';
    return this.database.all<Delivery>(sql, webhook)[0];
  }

  pending(webhook: string): number {
    const sql = 'SELECT count(*) AS count FROM deliveries WHERE webhook = ?';
    return this.database.all<{ count: number }>(sql, webhook)[0]?.count ?? 0;
  }

  countAttempt({ number }: Delivery): void {
    this.database.run('UPDATE deliveries SET attempts = attempts + 1 WHERE number = ?', number);
  }

  /** False when it had been dropped already. */
  finish({ number }: Delivery): boolean {
    return this.database.run('DELETE FROM deliveries WHERE number = ?', number) > 0;
  }
}
