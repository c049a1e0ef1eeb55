/** A launcher such as npm passes on the Ctrl-C that the terminal has already delivered to the whole group. */
const ECHO_MS = 100;

/** Ctrl-C, a closed terminal and a closed pipe all ask a command to wind up; asking again forces it. */
export class Interrupts {
  private readonly first = new AbortController();
  private firstAt = 0;
  readonly signal = this.first.signal;
  onForce = () => {};

  constructor(alsoOnClosedPipe = true) {
    for (const signal of ['SIGINT', 'SIGTERM']) {
      process.on(signal, () =>
        this.signal.aborted && performance.now() - this.firstAt > ECHO_MS ? this.onForce() : this.interrupt(),
      );
    }
    process.on('SIGHUP', () => this.interrupt());
    if (alsoOnClosedPipe) process.stdout.on('error', () => this.interrupt());
  }

  /** Waits for work that takes `signal`. Gives undefined when it was interrupted. */
  async during<Result>(work: Promise<Result>): Promise<Result | undefined> {
    try {
      return await work;
    } catch (error) {
      if (this.signal.aborted) return undefined;
      throw error;
    }
  }

  interrupt(): void {
    if (this.signal.aborted) return;
    this.firstAt = performance.now();
    this.first.abort();
  }
}
