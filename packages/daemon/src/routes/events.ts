import { sleep } from '@port-daddy/system';
import type { App, Daemon } from '../context.ts';
import { KEEP_ALIVE, KEEP_ALIVE_MS, serveEvents } from '../server-sent-events.ts';

const MOST_UNREAD_BYTES = 1024 * 1024;

export function addEventRoutes(app: App, { authority: { events } }: Daemon): void {
  app.get('/events', (context) =>
    serveEvents(context, async (send, signal) => {
      const { outgoing } = context.env;
      // These are not stored, so a reader that falls behind is cut off, and looks at the state anew.
      const unsubscribe = events.subscribe((event) => {
        if (outgoing.writableLength > MOST_UNREAD_BYTES) outgoing.destroy();
        else outgoing.write(`data: ${JSON.stringify(event)}\n\n`);
      });
      try {
        for (await send(': subscribed\n\n'); ; await send(KEEP_ALIVE)) await sleep(KEEP_ALIVE_MS, signal);
      } finally {
        unsubscribe();
      }
    }),
  );
}
