// With daemon-process.ts, the only code that touches PM2's internals, which is why its version is pinned.
// Its public API lists and measures every app on each call, which makes a call per service quadratic.
import { type EventEmitter, setMaxListeners } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import { race, stayAwakeFor } from '@port-daddy/system';

interface AxonSocket extends EventEmitter {
  connect(path: string): void;
  close(): void;
  set(option: string, value: unknown): void;
}

type Callback = (error: unknown, result: unknown) => void;

/** PM2's view of one process. */
export interface Pm2App {
  pm_id: number;
  status: string;
  /** Ours: the token of the run. */
  pd_run?: string;
}

export interface Pm2Link {
  call<Result>(method: string, argument: unknown): Promise<Result>;
  close(): void;
}

export interface Pm2Listener {
  onExit(app: Pm2App): void;
  onLost(): void;
}

const CALL_TIMEOUT_MS = 60_000;
const load = createRequire(import.meta.url);

export function socketFiles(home: string): [rpc: string, bus: string] {
  return [path.join(home, 'rpc.sock'), path.join(home, 'pub.sock')];
}

/** Connects to a running PM2's calls and events, or returns undefined. */
export async function linkToPm2(home: string, listener: Pm2Listener): Promise<Pm2Link | undefined> {
  const axon: { socket(type: string): AxonSocket } = load('pm2/modules/pm2-axon');
  const { Client } = load('pm2/modules/pm2-axon-rpc');
  const [requests, events] = [axon.socket('req'), axon.socket('sub-emitter')];
  const client: { call(method: string, argument: unknown, done: Callback): void } = new Client(requests);
  // The bus socket has an `on` of its own, for messages; this one reaches its connection events.
  const eventsSocket = (events as AxonSocket & { sock: AxonSocket }).sock;
  const closed = new AbortController();
  setMaxListeners(0, closed.signal);
  const close = () => {
    if (closed.signal.aborted) return;
    closed.abort(new Error('PM2 ended before it answered'));
    requests.close();
    eventsSocket.close();
  };

  let linked = false;
  const connect = (socket: AxonSocket, file: string) =>
    new Promise<void>((resolve) => {
      socket.set('retry timeout', 0);
      socket.once('connect', resolve).on('error', () => {});
      socket.once('close', () => {
        const wasOpen = linked && !closed.signal.aborted;
        close();
        if (wasOpen) listener.onLost();
        resolve();
      });
      socket.connect(file);
    });
  events.on('process:event', ({ event, process: app }) => event === 'exit' && listener.onExit(app));
  const [rpcFile, busFile] = socketFiles(home);
  await connect(eventsSocket, busFile);
  if (!closed.signal.aborted) await connect(requests, rpcFile);
  if (closed.signal.aborted) return undefined;
  linked = true;

  // PM2's own calls have no time-out, and hang once it is dead.
  const call = <Result>(method: string, argument: unknown) =>
    race<Result>(
      closed.signal,
      () =>
        new Promise((resolve, reject) =>
          client.call(method, argument, (error, result) => (error ? reject(error) : resolve(result as Result))),
        ),
      (signal) => stayAwakeFor(CALL_TIMEOUT_MS, signal).then(() => Promise.reject(new Error('PM2 does not answer'))),
    );
  return { call, close };
}
