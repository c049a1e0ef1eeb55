import { PortDaddyError } from '@port-daddy/system';

export { PortDaddyError };

/** The daemon did not answer in time, or what was waited for did not come. */
export class TimeoutError extends PortDaddyError {
  override readonly name = 'TimeoutError';

  constructor(message: string) {
    super(message, 'TIMEOUT', 504);
  }
}

/** Someone else holds the lock. */
export class LockHeldError extends PortDaddyError {
  override readonly name = 'LockHeldError';
  readonly holder: string;
  readonly expiresAt: number;

  constructor({ message, code, status, details }: PortDaddyError) {
    super(message, code, status, details);
    this.holder = String(details.holder);
    this.expiresAt = Number(details.expiresAt);
  }
}

/** A lock expired or was broken while work ran under it. */
export class LockLostError extends PortDaddyError {
  override readonly name = 'LockLostError';

  constructor(lock: string) {
    super(`The lock ${lock} was lost while it was in use: it expired, or someone broke it.`, 'LOCK_LOST', 409);
  }
}
