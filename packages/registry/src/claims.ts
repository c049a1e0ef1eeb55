import type { Database } from './database.ts';

/** A port that a stack holds for one of its services, whether or not that one runs. */
export interface StackClaim {
  id: string;
  port: number;
  service: string;
  extra?: string;
  fixed: boolean;
}

type StackClaimRow = Omit<StackClaim, 'extra' | 'fixed'> & { extra: string | null; fixed: number };

/** Who holds which port. Only fixed ports can stand twice, since two checkouts may name the same one. */
export class ClaimStore {
  constructor(private readonly database: Database) {}

  ofStack(stack: string): StackClaim[] {
    return this.database
      .all<StackClaimRow>('SELECT id, port, service, extra, fixed FROM claims WHERE stack = ?', stack)
      .map((row) => ({ ...row, extra: row.extra ?? undefined, fixed: row.fixed === 1 }));
  }

  /** The identity that holds each port, apart from the ports of one stack. */
  holdersOutside(stack: string): Map<number, string> {
    const rows = this.database.all<{ id: string; port: number }>(
      'SELECT id, port FROM claims WHERE stack IS NOT ?',
      stack,
    );
    return new Map(rows.map(({ id, port }) => [port, id]));
  }

  /** Makes these the stack's only claims. */
  replaceStack(stack: string, claims: readonly StackClaim[]): void {
    this.database.transaction(() => {
      const kept = JSON.stringify(claims.map(({ id }) => id));
      this.database.run(
        'DELETE FROM claims WHERE stack = ? AND id NOT IN (SELECT value FROM json_each(?))',
        stack,
        kept,
      );
      for (const { id, port, service, extra, fixed } of claims) {
        this.database.run(
          `INSERT INTO claims (id, port, stack, service, extra, fixed, created_at) VALUES (?, ?, ?, ?, ?, ?, ?)
           ON CONFLICT DO UPDATE SET port = excluded.port, stack = excluded.stack, service = excluded.service,
             extra = excluded.extra, fixed = excluded.fixed`,
          ...[id, port, stack, service, extra ?? null, Number(fixed), Date.now()],
        );
      }
    });
  }
}
