import type { LogEvent } from '@port-daddy/client/dashboard';
import { useMemo, useState } from 'preact/hooks';
import { type Feed, useStream } from '../daemon/use-stream.ts';
import { LogBuffer } from './buffer.ts';

const HISTORY_LINES = 100_000;

/** Follows some services, or all `total` of them. They share the history that is loaded, so fewer reach further back. */
export function useLogs(stack: string, services: string[], total: number) {
  const [, redraw] = useState({});
  const { buffer, feed } = useMemo(() => {
    const buffer = new LogBuffer();
    const tail = Math.ceil(HISTORY_LINES / (services.length || total || 1));
    let isDue = false;
    const feed: Feed<LogEvent> = {
      route: 'logs',
      body: () => ({ stack, services, tail, cursors: Object.fromEntries(buffer.cursors) }),
      onEvent(event) {
        buffer.take(event);
        if (isDue) return;
        isDue = true;
        requestAnimationFrame(() => {
          isDue = false;
          redraw({});
        });
      },
    };
    return { buffer, feed };
  }, [stack, JSON.stringify(services)]);
  return { buffer, state: useStream(feed) };
}
