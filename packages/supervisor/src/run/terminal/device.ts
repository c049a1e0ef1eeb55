import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { errorCode, Mutex, PortDaddyError, sleep } from '@port-daddy/system';
import type { Journal } from '../journal.ts';

export interface Size {
  columns: number;
  rows: number;
}

const { O_NOCTTY, O_NONBLOCK, O_RDONLY, O_WRONLY } = fs.constants;
const PATIENCE_MS = 10_000;
const RETRY_MS = 10;

/** The way into a run's terminal. It keeps nothing open, and nothing of what is typed. */
export class TerminalDevice {
  private readonly typing = new Mutex();

  constructor(
    private readonly journal: Journal,
    private readonly keys: string,
    private readonly hasEnded: () => boolean,
  ) {}

  type(text: string): Promise<void> {
    return this.typing.run(() =>
      this.whileHeld(async (fd) => {
        const bytes = Buffer.from(text);
        for (let done = 0, deadline = performance.now() + PATIENCE_MS; done < bytes.length; ) {
          try {
            done += fs.writeSync(fd, bytes, done);
          } catch (error) {
            if (errorCode(error) === 'EPIPE') throw closed();
            if (errorCode(error) !== 'EAGAIN') throw error;
            if (performance.now() > deadline)
              throw new PortDaddyError(`It does not read its input, and took ${done} bytes.`, 'INPUT_FULL', 409);
            await sleep(RETRY_MS);
          }
        }
      }),
    );
  }

  async resize({ columns, rows }: Size): Promise<void> {
    await this.stty('rows', String(rows), 'columns', String(columns));
  }

  async size(): Promise<Size | undefined> {
    const [rows, columns] = (await this.stty('size')).split(' ').map(Number);
    return rows && columns ? { columns, rows } : undefined;
  }

  /** Whether a program has set it up to read single keys, or a secret. */
  async awaitsKeys(): Promise<boolean> {
    return /\s-(icanon|echo)\s/.test(await this.stty('-a'));
  }

  private stty(...args: string[]): Promise<string> {
    return this.whileHeld(async () => {
      // The daemon leads a session too, and must not gain the terminal.
      const fd = fs.openSync(this.journal.device() ?? '', O_RDONLY | O_NOCTTY | O_NONBLOCK);
      try {
        const child = spawn('stty', args, {
          env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
          stdio: [fd, 'pipe', 'ignore'],
        });
        let output = '';
        child.stdout?.on('data', (chunk) => {
          output += chunk;
        });
        await once(child, 'close');
        return output;
      } finally {
        fs.closeSync(fd);
      }
    });
  }

  /** The pipe opens only while the holder reads it, which also proves that the device's name has not been reused. */
  private async whileHeld<Result>(work: (fd: number) => Promise<Result>): Promise<Result> {
    const deadline = performance.now() + PATIENCE_MS;
    let fd = this.openKeys();
    for (; fd === undefined; fd = this.openKeys()) {
      if (this.hasEnded() || performance.now() > deadline) throw closed();
      await sleep(RETRY_MS);
    }
    try {
      return await work(fd);
    } finally {
      fs.closeSync(fd);
    }
  }

  private openKeys(): number | undefined {
    try {
      return this.journal.device() === undefined ? undefined : fs.openSync(this.keys, O_WRONLY | O_NONBLOCK);
    } catch (error) {
      if (errorCode(error) === 'ENXIO' || errorCode(error) === 'ENOENT') return undefined;
      throw error;
    }
  }
}

const closed = () => new PortDaddyError('Its terminal has closed.', 'NOT_RUNNING', 409);
