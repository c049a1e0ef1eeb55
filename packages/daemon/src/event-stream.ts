import { once } from 'node:events';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import type { StreamEnd } from '@port-daddy/client';
import type { RequestContext } from './context.ts';
import { presentable } from './failure.ts';
import { whileConnected } from './hang-up.ts';

/** `emit` resolves when the client can take more; `signal` aborts when it has gone. */
type Operation<Event> = (emit: (event: Event) => Promise<void>, signal: AbortSignal) => Promise<unknown>;

/** Answers with one JSON event a line, and the result last. A failure before the first event is a plain HTTP error. */
export async function streamEvents<Event>(context: RequestContext, operation: Operation<Event>): Promise<Response> {
  const { outgoing } = context.env;
  const gone = whileConnected(context);
  let drained: Promise<unknown> | undefined;
  const emit = async (event: Event | StreamEnd<unknown>) => {
    if (gone.aborted) return;
    if (!outgoing.headersSent) outgoing.writeHead(200, { 'content-type': 'application/x-ndjson' });
    if (outgoing.write(`${JSON.stringify(event)}\n`)) return;
    drained ??= once(outgoing, 'drain', { signal: gone }).catch(() => {});
    await drained;
    drained = undefined;
  };
  try {
    await emit({ type: 'result', result: await operation(emit, gone) });
  } catch (thrown) {
    if (gone.aborted) return RESPONSE_ALREADY_SENT;
    if (!outgoing.headersSent) throw thrown;
    const { message, code, status } = presentable(thrown);
    await emit({ type: 'error', error: message, code, status });
  }
  outgoing.end();
  return RESPONSE_ALREADY_SENT;
}
