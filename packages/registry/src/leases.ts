import type { Database } from './database.ts';

/** Named records that each run out at some time: locks and agents. Their other fields are stored as JSON. */
export class LeaseStore<Lease extends { expiresAt: number }> {
  constructor(
    private readonly database: Database,
    private readonly table: 'locks' | 'agents',
  ) {}

  get(name: string): Lease | undefined {
    return this.where('name = ?', name)[0];
  }

  all(): Lease[] {
    return this.where('true');
  }

  expiredBy(time: number): Lease[] {
    return this.where('expires_at <= ?', time);
  }

  nextExpiry(): number | undefined {
    const sql = `SELECT min(expires_at) AS at FROM ${this.table}`;
    return this.database.all<{ at: number | null }>(sql)[0]?.at ?? undefined;
  }

  save(name: string, lease: Lease): void {
    const sql = `INSERT OR REPLACE INTO ${this.table} (name, expires_at, record) VALUES (?, ?, ?)`;
    this.database.run(sql, name, lease.expiresAt, JSON.stringify(lease));
  }

  remove(name: string): void {
    this.database.run(`DELETE FROM ${this.table} WHERE name = ?`, name);
  }

  private where(condition: string, ...values: (string | number)[]): Lease[] {
    return this.database
      .all<{ record: string }>(`SELECT record FROM ${this.table} WHERE ${condition} ORDER BY name`, ...values)
      .map(({ record }) => JSON.parse(record));
  }
}
