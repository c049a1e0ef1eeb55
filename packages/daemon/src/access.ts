import { timingSafeEqual } from 'node:crypto';
import { PortDaddyError } from '@port-daddy/system';
import type { MiddlewareHandler } from 'hono';
import type { AppEnv } from './context.ts';

const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

export function isToken(authorization: string | undefined, token: string): boolean {
  const [given, expected] = [Buffer.from(authorization?.replace(/^Bearer /i, '') ?? ''), Buffer.from(token)];
  return given.length === expected.length && timingSafeEqual(given, expected);
}

/** Keeps web pages out, also those that rebind their name to loopback, and notes whether the caller is the user. */
export function identifyCaller(token: string): MiddlewareHandler<AppEnv> {
  return async (context, next) => {
    const { overSocket, incoming } = context.env;
    if (!overSocket) {
      const { host = '', origin, 'sec-fetch-site': site } = incoming.headers;
      if (!LOOPBACK_HOST.test(host))
        throw new PortDaddyError('The Host header must name this machine.', 'FOREIGN_HOST', 403);
      const ownOrigins = ['localhost', '127.0.0.1', '[::1]'].map(
        (name) => `http://${name}:${incoming.socket.localPort}`,
      );
      // A browser sends no Origin with a plain GET, but it does say where that came from.
      if ((origin !== undefined && !ownOrigins.includes(origin)) || site === 'cross-site' || site === 'same-site') {
        throw new PortDaddyError('Requests from a page of another Origin are refused.', 'FOREIGN_ORIGIN', 403);
      }
    }
    context.set('trusted', overSocket || isToken(incoming.headers.authorization, token));
    await next();
  };
}

export const requireTrust: MiddlewareHandler<AppEnv> = async (context, next) => {
  if (!context.get('trusted')) {
    const message =
      'This route needs the socket, or "Authorization: Bearer" with the content of the file "token" in PORTDADDY_HOME.';
    throw new PortDaddyError(message, 'UNAUTHORIZED', 401);
  }
  await next();
};
