import type { Database } from './database.ts';
import { globsOf } from './globs.ts';

export interface PastClaim {
  id: string;
  port: number;
  pid: number | null;
  agent: string | null;
  claimedAt: number;
  releasedAt: number;
  reason: string;
}

const KEPT = 10_000;

/** The latest claims that have ended. */
export class HistoryStore {
  constructor(private readonly database: Database) {}

  add({ id, port, pid, agent, claimedAt, releasedAt, reason }: PastClaim): void {
    this.database.run(
      'INSERT INTO past_claims (id, port, pid, agent, claimed_at, released_at, reason) VALUES (?, ?, ?, ?, ?, ?, ?)',
      ...[id, port, pid, agent, claimedAt, releasedAt, reason],
    );
    this.database.run(`DELETE FROM past_claims WHERE number <= last_insert_rowid() - ${KEPT}`);
  }

  /** Newest first. */
  find(pattern: string, port: number | undefined, limit: number): PastClaim[] {
    return this.database.all(
      `SELECT id, port, pid, agent, claimed_at AS claimedAt, released_at AS releasedAt, reason FROM past_claims
       WHERE (id GLOB ? OR id GLOB ?) AND port = coalesce(?, port) ORDER BY number DESC LIMIT ?`,
      ...[...globsOf(pattern), port ?? null, limit],
    );
  }
}
