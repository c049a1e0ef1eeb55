import { useEffect, useState } from 'preact/hooks';
import { Refusal, stream } from './api.ts';

export interface Feed<Event> {
  route: string;
  /** Asked for anew at each connection, so that it can resume. */
  body(): unknown;
  onEvent(event: Event): void;
}

export type StreamState = 'connecting' | 'live' | 'lost' | Refusal;

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 3000;

/**
 * Keeps a feed flowing, across restarts of the daemon. A hidden tab lets go of it: a browser has six connections for
 * all its tabs, and the daemon measures nothing for nobody.
 */
export function useStream<Event>(feed: Feed<Event>): StreamState {
  const [state, setState] = useState<StreamState>('connecting');
  useEffect(() => {
    let connection: AbortController | undefined;
    let [timer, pause] = [0, FIRST_RETRY_MS];
    const disconnect = () => {
      connection?.abort();
      clearTimeout(timer);
    };
    const onEvent = (event: Event) => {
      pause = FIRST_RETRY_MS;
      setState('live');
      feed.onEvent(event);
    };
    const connect = async () => {
      disconnect();
      if (document.hidden) return;
      connection = new AbortController();
      const { signal } = connection;
      const error = await stream(feed.route, feed.body(), onEvent, signal).catch((thrown: unknown) => thrown);
      if (signal.aborted) return;
      setState(error instanceof Refusal ? error : 'lost');
      timer = setTimeout(connect, pause);
      pause = Math.min(LONGEST_RETRY_MS, pause * 1.5);
    };
    document.addEventListener('visibilitychange', connect);
    void connect();
    return () => {
      document.removeEventListener('visibilitychange', connect);
      disconnect();
    };
  }, [feed]);
  return state;
}
