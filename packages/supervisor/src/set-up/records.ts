import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, writeFileAtomic } from '@port-daddy/system';

/** The data that a task works on: an id for each source, which changes when that source is made anew. */
export type Data = Record<string, string>;

/** What a run saw. */
export interface Receipt {
  command: string;
  inputs: string;
  /** The inputs that it writes too, as it left them. */
  rewritten?: string;
  data: Data;
}

/** Stored, so fields may only be added. */
export interface TaskRecord {
  /** Of the last run, if that succeeded. */
  done?: Receipt;
  /** Of a run that has begun, so that a later daemon can finish the record. */
  begun?: Receipt;
  /** Data that a `once` task has served before. A preset's native and Docker data can take turns. */
  served?: Record<string, string[]>;
  /** For each output, a random id of the run that had to make it. One that was there before any run has none. */
  made?: Data;
}

/** One small file for each set-up task of a stack. */
export class TaskRecords {
  constructor(private readonly dir: string) {}

  read(task: string): TaskRecord {
    try {
      return JSON.parse(readIfPresent(this.fileOf(task)) ?? '{}') ?? {};
    } catch {
      return {};
    }
  }

  write(task: string, record: TaskRecord): void {
    fs.mkdirSync(this.dir, { recursive: true, mode: 0o700 });
    writeFileAtomic(this.fileOf(task), `${JSON.stringify(record)}\n`, 0o600);
  }

  private fileOf(task: string): string {
    return path.join(this.dir, `${task}.json`);
  }
}
