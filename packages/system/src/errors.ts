/** A failure that a user can act on. Its message says what happened, where, and what to do next. */
export class PortDaddyError extends Error {
  override readonly name: string = 'PortDaddyError';

  /** `status` is the HTTP status; 400 and 422 mean bad usage or config, which the CLI reports with exit code 2. */
  constructor(
    message: string,
    readonly code: string,
    readonly status: number = 500,
    readonly details: Record<string, unknown> = {},
  ) {
    super(message);
  }
}

export function usageError(message: string, code = 'BAD_USAGE'): PortDaddyError {
  return new PortDaddyError(message, code, 400);
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Words a failed write under `folder` for the user. Other errors come back unchanged. */
export function explainStorageError(error: unknown, folder: string): unknown {
  if (error instanceof PortDaddyError) return error;
  const code = errorCode(error) ?? '';
  const elsewhere = 'or set PORTDADDY_HOME to another folder.';
  if (/^(ENOSPC|EDQUOT|SQLITE_FULL|SQLITE_IOERR_(WRITE|SHMSIZE))/.test(code)) {
    return new PortDaddyError(`The disk that holds ${folder} is full. Free some space, ${elsewhere}`, 'DISK_FULL', 507);
  }
  if (/^(EROFS|EACCES|EPERM|SQLITE_READONLY|SQLITE_CANTOPEN)/.test(code)) {
    const cause = code === 'EROFS' ? 'its file system is read-only' : 'it is read-only for this user';
    return new PortDaddyError(`Cannot write to ${folder}: ${cause}. Make it writable, ${elsewhere}`, 'HOME_READ_ONLY');
  }
  return error;
}
