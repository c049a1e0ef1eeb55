/** Timers stand still while the machine sleeps, so a far time is approached in steps. */
const LONGEST_STEP_MS = 60_000;
const RETRY_MS = 5000;

/** Rings at the time that `next` gives. With no such time there is no timer. */
export class Alarm {
  private timer?: NodeJS.Timeout;

  /** `ring` hears how much later than planned it is, which is how long the daemon was not running. */
  constructor(
    private readonly next: () => number | undefined,
    private readonly ring: (lateMs: number) => void,
  ) {}

  /** Call it when `next` may have come closer. */
  set(atLeastMs = 0): void {
    clearTimeout(this.timer);
    const time = this.next();
    if (time === undefined) return;
    const delay = Math.max(atLeastMs, Math.min(time - Date.now(), LONGEST_STEP_MS));
    const due = Date.now() + delay;
    this.timer = setTimeout(() => {
      try {
        this.ring(Date.now() - due);
        this.set();
      } catch (error) {
        console.error('Sweeping failed:', error);
        this.set(RETRY_MS);
      }
    }, delay);
  }
}
