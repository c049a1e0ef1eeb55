import { Notifier, race, sleep } from './timing.ts';

export interface Watched<State> {
  look(): State | Promise<State>;
  /** Returns the function that unsubscribes. */
  subscribe(onChange: () => void): () => void;
}

/** Some changes, such as an edit to a config or a heartbeat, send no event. */
const LOOK_ANYWAY_MS = 3000;
const LEAST_REST_MS = 50;

/** Sends a state now and whenever it differs, until `signal` aborts. A burst of changes is sent as one. */
export async function pushChanges<State>(
  { look, subscribe }: Watched<State>,
  emit: (state: State) => Promise<void>,
  signal: AbortSignal,
): Promise<never> {
  const news = new Notifier();
  let [changed, sent] = [false, ''];
  const unsubscribe = subscribe(() => {
    changed = true;
    news.notify();
  });
  try {
    for (;;) {
      const began = performance.now();
      changed = false;
      const state = await look();
      const [text, took] = [JSON.stringify(state), performance.now() - began];
      if (text !== sent) await emit(state);
      sent = text;
      // What causes a burst has more need of the CPU than who watches it.
      await sleep(Math.min(LOOK_ANYWAY_MS, Math.max(LEAST_REST_MS, 4 * took)), signal);
      await race(
        signal,
        (scope) => news.until(() => changed, scope),
        (scope) => sleep(LOOK_ANYWAY_MS, scope),
      );
    }
  } finally {
    unsubscribe();
  }
}
