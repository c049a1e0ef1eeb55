import type { ProcessId } from '@port-daddy/system';
import type { Database } from './database.ts';
import { globsOf } from './globs.ts';
import type { HistoryStore } from './history.ts';

/** A port that a stack holds for one of its services, whether or not that one runs. */
export interface StackClaim {
  id: string;
  port: number;
  service: string;
  extra?: string;
  fixed: boolean;
}

/** What someone asked for when claiming an identity by name. Stored, so fields may only be added. */
export interface ClaimTerms {
  protocol: 'tcp' | 'udp';
  host?: string;
  ttl?: number;
  hold?: boolean;
  agent?: string;
  tags: string[];
  metadata?: Record<string, unknown>;
  /** The foreground `pd run` that uses the claim. Nothing ends the claim before it does. */
  run?: ProcessId;
  /** The host name that reaches that `pd run`. */
  runHost?: string;
}

/** It lasts for as long as a stack uses it or it has terms, whichever is longer. */
export interface ClaimRecord {
  id: string;
  ports: [number, ...number[]];
  createdAt: number;
  stack?: string;
  service?: string;
  terms?: ClaimTerms;
  expiresAt?: number;
  process?: ProcessId;
}

export interface ClaimFilter {
  id?: string;
  /** With `*` for any text. */
  pattern?: string;
  port?: number;
  tag?: string;
  agent?: string;
}

export type ClaimChange = { claim: ClaimRecord } & ({ type: 'created' } | { type: 'released'; reason: string });

type StackClaimRow = Omit<StackClaim, 'extra' | 'fixed'> & { extra: string | null; fixed: number };
type ClaimRow = { id: string; port: number; created_at: number; expires_at: number | null } & Record<
  'stack' | 'service' | 'terms' | 'more_ports' | 'process',
  string | null
>;

const stored = (value: unknown) => (value === undefined ? null : JSON.stringify(value));
const parsed = (text: string | null) => (text === null ? undefined : JSON.parse(text));

/** Who holds which port. Only fixed ports can stand twice, since two checkouts may name the same one. */
export class ClaimStore {
  /** Called within the transaction of each change. */
  onChange: (change: ClaimChange) => void = () => {};

  constructor(
    private readonly database: Database,
    private readonly history: HistoryStore,
  ) {}

  get(id: string): ClaimRecord | undefined {
    return this.where('id = ?', id)[0];
  }

  find({ id, pattern = '*', port, tag, agent }: ClaimFilter): ClaimRecord[] {
    const named =
      id === undefined ? this.where('id GLOB ? OR id GLOB ?', ...globsOf(pattern)) : this.where('id = ?', id);
    return named.filter(
      ({ ports, terms }) =>
        (port === undefined || ports.includes(port)) &&
        (tag === undefined || terms?.tags.includes(tag)) &&
        (agent === undefined || terms?.agent === agent),
    );
  }

  expiredBy(time: number): ClaimRecord[] {
    return this.where('expires_at <= ?', time);
  }

  nextExpiry(): number | undefined {
    const sql = 'SELECT min(expires_at) AS at FROM claims WHERE expires_at IS NOT NULL';
    return this.database.all<{ at: number | null }>(sql)[0]?.at ?? undefined;
  }

  tiedToProcesses(): ClaimRecord[] {
    return this.where('process IS NOT NULL');
  }

  usedByRuns(): ClaimRecord[] {
    return this.where("json_extract(terms, '$.run') IS NOT NULL");
  }

  ofStack(stack: string): StackClaim[] {
    return this.database
      .all<StackClaimRow>('SELECT id, port, service, extra, fixed FROM claims WHERE stack = ?', stack)
      .map((row) => ({ ...row, extra: row.extra ?? undefined, fixed: row.fixed === 1 }));
  }

  /** The identity that holds each port, apart from the ports of one stack. */
  holdersOutside(stack: string): Map<number, string> {
    const claims = this.where('stack IS NOT ? OR more_ports IS NOT NULL', stack);
    const outside = (claim: ClaimRecord) => claim.ports.slice(claim.stack === stack ? 1 : 0);
    return new Map(claims.flatMap((claim) => outside(claim).map((port) => [port, claim.id] as const)));
  }

  /** Read as one value, which is many times quicker than a row for each. */
  takenPorts(): Set<number> {
    const [row] = this.database.all<{ ports: string }>(
      `SELECT json_group_array(port) AS ports FROM (SELECT port FROM claims
       UNION ALL SELECT value FROM claims, json_each(more_ports) WHERE more_ports IS NOT NULL)`,
    );
    return new Set(JSON.parse(row?.ports ?? '[]'));
  }

  /** Adds a claim. Of one that exists, only the terms, the expiry and the process change. */
  save(claim: ClaimRecord): void {
    const { id, ports, createdAt, terms, expiresAt, process } = claim;
    const [port, ...more] = ports;
    this.database.transaction(() => {
      const isNew = !this.get(id);
      this.database.run(
        `INSERT INTO claims (id, port, more_ports, created_at, terms, expires_at, process) VALUES (?, ?, ?, ?, ?, ?, ?)
         ON CONFLICT DO UPDATE SET terms = excluded.terms, expires_at = excluded.expires_at, process = excluded.process`,
        ...[
          id,
          port,
          more.length > 0 ? stored(more) : null,
          createdAt,
          stored(terms),
          expiresAt ?? null,
          stored(process),
        ],
      );
      if (isNew) this.onChange({ type: 'created', claim });
    });
  }

  /** Ends the terms of a claim, and the claim itself unless a stack uses it. */
  release(claim: ClaimRecord, reason: string): void {
    if (claim.stack === undefined) this.remove(claim, reason);
    else this.save({ ...claim, terms: undefined, expiresAt: undefined, process: undefined });
  }

  /** Makes these the stack's only claims. */
  replaceStack(stack: string, claims: readonly StackClaim[]): void {
    this.database.transaction(() => {
      const kept = new Set(claims.map(({ id }) => id));
      for (const claim of this.where('stack = ?', stack).filter(({ id }) => !kept.has(id))) {
        if (claim.terms) this.database.run('UPDATE claims SET stack = NULL, service = NULL WHERE id = ?', claim.id);
        else this.remove(claim, 'stopped');
      }
      for (const { id, port, service, extra, fixed } of claims) {
        const earlier = this.get(id);
        const moves = earlier?.ports[0] !== port;
        if (earlier && moves) this.remove(earlier, 'moved');
        if (moves) this.save({ ...earlier, id, ports: [port], createdAt: Date.now(), stack, service });
        this.database.run(
          'UPDATE claims SET stack = ?, service = ?, extra = ?, fixed = ? WHERE id = ?',
          ...[stack, service, extra ?? null, Number(fixed), id],
        );
      }
    });
  }

  private remove(claim: ClaimRecord, reason: string): void {
    this.database.transaction(() => {
      this.database.run('DELETE FROM claims WHERE id = ?', claim.id);
      const { id, process, terms, createdAt: claimedAt } = claim;
      const use = { id, pid: process?.pid ?? null, agent: terms?.agent ?? null, claimedAt, releasedAt: Date.now() };
      for (const port of claim.ports) this.history.add({ ...use, port, reason });
      this.onChange({ type: 'released', claim, reason });
    });
  }

  private where(condition: string, ...values: (string | number)[]): ClaimRecord[] {
    const rows = this.database.all<ClaimRow>(`SELECT * FROM claims WHERE ${condition} ORDER BY id`, ...values);
    return rows.map((row) => ({
      id: row.id,
      ports: [row.port, ...(parsed(row.more_ports) ?? [])],
      createdAt: row.created_at,
      stack: row.stack ?? undefined,
      service: row.service ?? undefined,
      terms: parsed(row.terms),
      expiresAt: row.expires_at ?? undefined,
      process: parsed(row.process),
    }));
  }
}
