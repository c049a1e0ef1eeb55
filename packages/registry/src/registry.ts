import { ClaimStore } from './claims.ts';
import { Database } from './database.ts';
import { HistoryStore } from './history.ts';
import { LeaseStore } from './leases.ts';
import { MessageStore } from './messages.ts';
import { StackStore } from './stacks.ts';
import { WebhookStore } from './webhooks.ts';

const REMEMBERED_ANSWERS = 20_000;

/** Everything that the daemon stores. */
export class Registry {
  readonly stacks: StackStore;
  readonly claims: ClaimStore;
  readonly history: HistoryStore;
  readonly messages: MessageStore;
  readonly webhooks: WebhookStore;
  private readonly database: Database;

  constructor(file: string, onSetAside: (file: string) => void) {
    const database = Database.open(file, onSetAside);
    this.database = database;
    this.stacks = new StackStore(database);
    this.history = new HistoryStore(database);
    this.claims = new ClaimStore(database, this.history);
    this.messages = new MessageStore(database);
    this.webhooks = new WebhookStore(database);
  }

  leases<Lease extends { expiresAt: number }>(table: 'locks' | 'agents'): LeaseStore<Lease> {
    return new LeaseStore(this.database, table);
  }

  transaction<Result>(work: () => Result): Result {
    return this.database.transaction(work);
  }

  afterCommit(announce: () => void): void {
    this.database.afterCommit(announce);
  }

  /** Stores a change together with its answer, so that a repeated request gets that answer and changes nothing. */
  once<Answer extends object>(operation: string, requestId: string | undefined, work: () => Answer): Answer {
    return this.transaction(() => {
      if (requestId === undefined) return work();
      const request = `${operation} ${requestId}`;
      const [earlier] = this.database.all<{ answer: string }>('SELECT answer FROM answers WHERE request = ?', request);
      if (earlier) return JSON.parse(earlier.answer);
      const answer = work();
      this.database.run('INSERT INTO answers (request, answer) VALUES (?, ?)', request, JSON.stringify(answer));
      this.database.run(`DELETE FROM answers WHERE number <= last_insert_rowid() - ${REMEMBERED_ANSWERS}`);
      return answer;
    });
  }

  setting<Value>(name: string): Value | undefined {
    const [row] = this.database.all<{ value: string }>('SELECT value FROM settings WHERE name = ?', name);
    return (row && JSON.parse(row.value)) ?? undefined;
  }

  saveSetting(name: string, value: unknown): void {
    this.database.run('INSERT OR REPLACE INTO settings (name, value) VALUES (?, ?)', name, JSON.stringify(value));
  }
}
