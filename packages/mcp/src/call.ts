import { Connection, PortDaddy, StackClient, type StackTarget } from '@port-daddy/client';
import { isDirectory, usageError } from '@port-daddy/system';

/** What one request works with. Each connects anew, so that a session outlasts `pd stop` and upgrades. */
export class Call {
  /** Goes into the answer, since an agent sees no stderr. */
  readonly warnings: string[] = [];
  private readonly onWarning = (message: string) => void this.warnings.push(message);

  constructor(
    readonly cwd: string,
    readonly signal: AbortSignal,
    readonly progress: (message: string) => void = () => {},
  ) {}

  get sdk(): PortDaddy {
    return new PortDaddy({ cwd: this.cwd, onWarning: this.onWarning });
  }

  get stacks(): StackClient {
    return new StackClient(new Connection({ onWarning: this.onWarning }));
  }

  get target(): StackTarget {
    return { cwd: this.cwd, env: { ...process.env } as Record<string, string> };
  }

  /** The search for a config would otherwise go up from a mistyped folder, and find another project's. */
  assertFolder(): void {
    if (!isDirectory(this.cwd)) throw usageError(`${this.cwd} is not a folder. Give the project's folder as "dir".`);
  }
}
