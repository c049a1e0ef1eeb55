import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import type { RequestContext } from './context.ts';
import { whileConnected } from './hang-up.ts';

/** Some clients hang up on a response that says nothing for minutes. */
export const KEEP_ALIVE_MS = 30_000;
export const KEEP_ALIVE = ': waiting\n\n';

/** Runs `feed` until the caller hangs up. `send` resolves when the caller can take more. */
export async function serveEvents(
  context: RequestContext,
  feed: (send: (text: string) => Promise<unknown>, signal: AbortSignal) => Promise<void>,
): Promise<Response> {
  const { outgoing } = context.env;
  const signal = whileConnected(context);
  outgoing.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' });
  const send = (text: string) => (outgoing.write(text) ? nextTurn() : once(outgoing, 'drain', { signal }));
  await feed(send, signal).catch((error) => signal.aborted || console.error('An event stream failed:', error));
  outgoing.destroy();
  return RESPONSE_ALREADY_SENT;
}
