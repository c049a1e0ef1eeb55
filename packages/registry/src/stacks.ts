import type { Database } from './database.ts';

export interface StackRow {
  /** The config's folder, or the config itself when it has a name of its own. */
  location: string;
  root: string;
  project: string;
  context: string | null;
  /** The `--branch` that it was started with. */
  branch: string | null;
}

/**
 * Stacks and their services. A service's spec and record are the supervisor's, stored as JSON. They stand in two tables,
 * because the small record changes often, and SQLite rewrites a row whole.
 */
export class StackStore {
  constructor(private readonly database: Database) {}

  stacks(): StackRow[] {
    return this.database.all('SELECT location, root, project, context, branch FROM stacks');
  }

  saveStack({ location, root, project, context, branch }: StackRow): void {
    this.database.run(
      `INSERT INTO stacks (location, root, project, context, branch) VALUES (?, ?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET project = excluded.project, context = excluded.context, branch = excluded.branch`,
      ...[location, root, project, context, branch],
    );
  }

  services<Spec, Record>(stack: string): { spec: Spec; record: Record }[] {
    return this.database
      .all<{ spec: string; record: string }>(
        'SELECT spec, record FROM services JOIN specs USING (stack, name) WHERE stack = ? ORDER BY services.rowid',
        stack,
      )
      .map(({ spec, record }) => ({ spec: JSON.parse(spec), record: JSON.parse(record) }));
  }

  saveService(stack: string, name: string, spec: unknown, record: unknown): void {
    this.database.transaction(() => {
      this.database.run(
        'INSERT OR REPLACE INTO specs (stack, name, spec) VALUES (?, ?, ?)',
        stack,
        name,
        JSON.stringify(spec),
      );
      this.database.run(
        'INSERT INTO services (stack, name, record) VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET record = excluded.record',
        ...[stack, name, JSON.stringify(record)],
      );
    });
  }

  saveRecord(stack: string, name: string, record: unknown): void {
    this.database.run(
      'UPDATE services SET record = ? WHERE stack = ? AND name = ?',
      JSON.stringify(record),
      stack,
      name,
    );
  }
}
