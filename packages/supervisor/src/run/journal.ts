import os from 'node:os';
import { readIfPresent } from '@port-daddy/system';

/** How a command ended. With neither code nor signal, it was lost with PM2. */
export interface Exit {
  code?: number;
  signal?: string;
}

type Key = 'lifeline' | 'relay' | 'terminal' | 'pid' | 'exit';

/** What a run's script notes: a line `KEY NUMBER` for each key, and whatever its shell says of the command's end. */
export class Journal {
  constructor(readonly file: string) {}

  noted(key: Key): number | undefined {
    const value = readIfPresent(this.file)?.match(new RegExp(`^${key} (\\d+)$`, 'm'))?.[1];
    return value === undefined ? undefined : Number(value);
  }

  /** The path of the run's terminal, once it has one. */
  device(): string | undefined {
    return readIfPresent(this.file)?.match(/^device (\S+)\n/m)?.[1];
  }

  /** A shell gives `exit 143` and SIGTERM the same code, but only for a signal does it print a word such as "Terminated". */
  exit(): Exit {
    const code = this.noted('exit');
    // The script outlives every signal but SIGKILL.
    if (code === undefined) return { signal: 'SIGKILL' };
    const wasSignalled = /^pid \d+\n.+\n[\s\S]*^exit /m.test(readIfPresent(this.file) ?? '');
    const signal = Object.entries(os.constants.signals).find(([, number]) => number === code - 128)?.[0];
    return wasSignalled && signal ? { code, signal } : { code };
  }
}
