import type * as Wire from '@port-daddy/client';
import { toMilliseconds } from '@port-daddy/system';
import { readBody } from '../body.ts';
import type { App, Daemon } from '../context.ts';
import { checked, fields, nameIn, readQuery, requestIdIn } from '../fields.ts';
import { whileConnected } from '../hang-up.ts';
import { KEEP_ALIVE, KEEP_ALIVE_MS, serveEvents } from '../server-sent-events.ts';

const { count, label, limit, patience, payload, span } = fields;
const DEFAULT_POLL_MS = 30_000;
const LONGEST_POLL_MS = 86_400_000;

export function addMessageRoutes(app: App, { authority: { messages } }: Daemon): void {
  app.get('/channels', (context) => context.json({ channels: messages.channels() }));

  app.post('/msg/:channel', async (context) => {
    const terms = { payload, sender: label, expires: span, requestId: label };
    const request = await readBody<Wire.PublishRequest & { requestId?: string }>(context, terms, ['payload']);
    return context.json(messages.publish(nameIn(context, 'channel'), request));
  });

  app.get('/msg/:channel', (context) => {
    const query = readQuery<{ after: number; limit: number }>(context, { after: count, limit });
    const page = messages.read(nameIn(context, 'channel'), query.after, query.limit);
    return context.json({ messages: page, count: page.length });
  });

  app.delete('/msg/:channel', async (context) =>
    context.json(messages.clear(nameIn(context, 'channel'), await requestIdIn(context))),
  );

  app.get('/msg/:channel/poll', async (context) => {
    const channel = nameIn(context, 'channel');
    const query = readQuery<{ after: number; timeout: Wire.Duration }>(context, { after: count, timeout: patience });
    const after = messages.cursor(channel, query.after);
    const ms = Math.min(toMilliseconds(query.timeout ?? DEFAULT_POLL_MS), LONGEST_POLL_MS);
    const [message = null] = await messages.next(channel, after, ms, whileConnected(context));
    return context.json({ message, lastId: message?.id ?? after });
  });

  app.get('/msg/:channel/subscribe', (context) => {
    const channel = nameIn(context, 'channel');
    const header = context.req.header('last-event-id');
    const after = header
      ? checked<number>('Last-Event-ID', header, count)
      : readQuery<{ after: number }>(context, { after: count }).after;
    let cursor = messages.cursor(channel, after);
    return serveEvents(context, async (send, signal) => {
      // An id with no data is no event. It tells a reader where to resume, should it be cut off before the first.
      await send(cursor === after ? ': subscribed\n\n' : `: subscribed\nid: ${cursor}\n\n`);
      for (;;) {
        const dropped = messages.droppedAfter(channel, cursor);
        cursor += dropped;
        const notice = dropped > 0 ? `event: dropped\nid: ${cursor}\ndata: {"count":${dropped}}\n\n` : '';
        const batch = await messages.next(channel, cursor, notice ? 0 : KEEP_ALIVE_MS, signal);
        cursor = batch.at(-1)?.id ?? cursor;
        const events = batch.map((message) => `id: ${message.id}\ndata: ${JSON.stringify(message)}\n\n`);
        await send(notice + events.join('') || KEEP_ALIVE);
      }
    });
  });
}
