import type { StreamEnd } from '@port-daddy/client/dashboard';
import { readStored, store } from '../stored.ts';

/** The daemon's own answer, as opposed to a connection that failed. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export const explain = (error: unknown) => (error instanceof Refusal ? error.message : 'The daemon does not answer.');

async function send(route: string, body: unknown, signal?: AbortSignal, token = readStored('token')) {
  const response = await fetch(`/dashboard/${route}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}` },
    body: JSON.stringify(body),
    signal,
  });
  if (!response.ok) throw new Refusal((await response.json()).error, response.status);
  return response;
}

export async function request<Result>(route: string, body: unknown): Promise<Result> {
  return (await send(route, body)).json();
}

export const hasToken = () => readStored('token') !== undefined;

/** Trades the code of a link for the page's token, and takes it out of the address. Returns why that failed. */
export async function redeemLink(): Promise<string | undefined> {
  const fields = new URLSearchParams(location.hash.slice(1));
  const code = fields.get('code');
  if (code === null) return undefined;
  fields.delete('code');
  history.replaceState(null, '', fields.size > 0 ? `#${fields}` : '/');
  try {
    store('token', (await (await send('token', {}, undefined, encodeURIComponent(code))).json()).token);
    return undefined;
  } catch (error) {
    return error instanceof Refusal ? 'That link was used already or has expired.' : explain(error);
  }
}

const LONGEST_TURN_MS = 8;

/** Reads one JSON event a line until the response ends. */
export async function stream<Event>(
  route: string,
  body: unknown,
  onEvent: (event: Event) => void,
  signal: AbortSignal,
) {
  const reader = (await send(route, body, signal)).body?.pipeThrough(new TextDecoderStream()).getReader();
  let [partial, worked] = ['', 0];
  for (let chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
    const lines = chunk.value.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    for (const line of lines) {
      signal.throwIfAborted();
      const began = performance.now();
      const event = JSON.parse(line) as StreamEnd<unknown> | { type?: undefined };
      if (event.type === 'error') throw new Refusal(event.error, event.status);
      onEvent(event as Event);
      worked += performance.now() - began;
      if (worked < LONGEST_TURN_MS) continue;
      // Under a flood every read is ready at once, which would leave no turn for input or painting.
      await new Promise((resolve) => setTimeout(resolve));
      worked = 0;
    }
  }
}
