import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';

/** A running command whose output a test can wait for. Await `done` for its end. */
export class Command {
  child: ChildProcess;
  stdout = '';
  stderr = '';
  /** Both streams, in the order of arrival. */
  output = '';
  code: number | null = null;
  ended = false;
  done: Promise<this>;
  private events = new EventEmitter().setMaxListeners(0);

  constructor(program: string, args: string[], options: SpawnOptions) {
    this.child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
    for (const name of ['stdout', 'stderr']) {
      this.child[name]?.setEncoding('utf8').on('data', (text) => {
        this[name] += text;
        this.output += text;
        this.events.emit('change');
      });
    }
    this.done = once(this.child, 'close').then(([code]) => {
      Object.assign(this, { code, ended: true });
      this.events.emit('change');
      return this;
    });
  }

  get json() {
    return JSON.parse(this.stdout);
  }

  async waitFor(expected: string | RegExp) {
    while (!(typeof expected === 'string' ? this.output.includes(expected) : expected.test(this.output))) {
      if (this.ended) throw new Error(`It ended with code ${this.code} before printing ${expected}:\n${this.output}`);
      await once(this.events, 'change');
    }
  }

  kill(signal: NodeJS.Signals) {
    this.child.kill(signal);
    return this.done;
  }
}
