import { createHmac, randomBytes } from 'node:crypto';
import { PortDaddyError } from '@port-daddy/system';
import type { MiddlewareHandler } from 'hono';
import { isToken } from '../access.ts';
import type { AppEnv } from '../context.ts';

export const CODE_LIFE_MS = 120_000;

/**
 * How a browser comes to be trusted. A link carries a code, since `ps` and the history can show it; the page trades
 * that for a token of its own, which opens the dashboard's routes and no others.
 */
export class DashboardAccess {
  /** Derived, so that it outlasts a restart of the daemon and ends with the home's token. */
  readonly token: string;
  private readonly codes = new Map<string, number>();

  constructor(homeToken: string) {
    this.token = createHmac('sha256', homeToken).update('dashboard').digest('hex');
  }

  issueCode(): string {
    for (const [code, expiresAt] of this.codes) if (expiresAt <= Date.now()) this.codes.delete(code);
    const code = randomBytes(16).toString('hex');
    this.codes.set(code, Date.now() + CODE_LIFE_MS);
    return code;
  }

  /** Goes ahead of `requireTrust`. */
  readonly identifyPage: MiddlewareHandler<AppEnv> = async (context, next) => {
    const { path } = context.req;
    const authorization = context.req.header('authorization');
    if (path === '/dashboard/token' && !context.get('trusted')) {
      this.redeem(authorization);
      context.set('trusted', true);
    }
    // A link is asked for by folder, which a page has no business naming.
    const isPageRoute = path.startsWith('/dashboard/') && path !== '/dashboard/link';
    if (isPageRoute && isToken(authorization, this.token)) context.set('trusted', true);
    await next();
  };

  private redeem(authorization: string | undefined): void {
    const [code = '', expiresAt = 0] = [...this.codes].find(([known]) => isToken(authorization, known)) ?? [];
    this.codes.delete(code);
    if (expiresAt <= Date.now())
      throw new PortDaddyError('This link was used or has expired. For a new one: pd dashboard', 'UNAUTHORIZED', 401);
  }
}
