import { errorCode, PortDaddyError, sleep } from '@port-daddy/system';
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { send } from '../transport.ts';
import { type Caller, pathPart, withQuery } from './caller.ts';
import type { MessageHandler, SubscribeOptions, Subscription } from './options.ts';

const LOOK_FOR_DAEMON_MS = 250;
const DAEMON_GONE = ['DAEMON_STOPPED', 'DAEMON_NOT_RUNNING'];

/** Keeps a stream of a channel's messages open, and after each break asks for those after the last one handled. */
export function subscribe<Payload>(
  caller: Caller,
  channel: string,
  onMessage: MessageHandler<Payload>,
  { after, signal: given, onDropped }: SubscribeOptions,
): Subscription {
  const { connection } = caller;
  const route = `/msg/${pathPart(channel)}`;
  const closed = new AbortController();
  const { signal } = closed;
  const close = () => closed.abort();
  if (given?.aborted) close();
  given?.addEventListener('abort', close, { signal });
  let cursor = after;

  const handle = async ({ id, event, data }: EventSourceMessage) => {
    if (event === 'dropped') onDropped?.(JSON.parse(data).count);
    else await onMessage(JSON.parse(data));
    cursor = Number(id);
  };

  /** Returns what the handler threw, since its error must not pass for a lost connection. */
  const read = async (): Promise<{ thrown: unknown }> => {
    const path = withQuery(`${route}/subscribe`, { after: cursor });
    const events: EventSourceMessage[] = [];
    const parser = createParser({ onEvent: (event) => events.push(event) });
    for await (const chunk of await send(connection.home.socket, { method: 'GET', path, signal })) {
      parser.feed(chunk);
      try {
        for (const event of events.splice(0)) if (!signal.aborted) await handle(event);
      } catch (thrown) {
        return { thrown };
      }
    }
    throw new PortDaddyError('The daemon closed the connection.', 'ECONNRESET');
  };

  const follow = async (): Promise<{ thrown: unknown }> => {
    for (;;) {
      try {
        return await connection.retrying(read);
      } catch (error) {
        if (!DAEMON_GONE.includes(errorCode(error) ?? '')) throw error;
        // Starting a daemon would undo the `pd stop`, so this waits for someone else to.
        do await sleep(LOOK_FOR_DAEMON_MS, signal);
        while (!(await connection.find()));
      }
    }
  };

  // A poll that does not wait tells where the channel stands, and refuses a bad name or id.
  const ready = caller
    .within({ signal }, (scope) =>
      connection.request<{ lastId: number; message: unknown }>(
        'GET',
        withQuery(`${route}/poll`, { after, timeout: 0 }),
        undefined,
        scope,
      ),
    )
    .then(({ lastId, message }) => {
      cursor = message ? (after ?? lastId - 1) : lastId;
    });
  const done = ready
    .then(follow)
    .then(
      ({ thrown }) => Promise.reject(thrown),
      (error) => (signal.aborted ? undefined : Promise.reject(error)),
    )
    .finally(close);
  // Whoever awaits only `ready` hears of its failure there.
  ready.catch(() => done.catch(() => {}));
  return { ready, done, close };
}
