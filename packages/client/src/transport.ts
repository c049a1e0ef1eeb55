import http from 'node:http';
import net from 'node:net';
import { errorCode, PortDaddyError } from '@port-daddy/system';
import type { StreamEnd } from './wire.ts';

export interface Call {
  method: string;
  path: string;
  body?: unknown;
  signal?: AbortSignal;
  /** Aborts the call after this long a silence. */
  timeoutMs?: number;
}

const ABORTED = { name: 'AbortError', code: 'ABORT_ERR' };

const CONNECTION_LOST = new Set([
  'ENOENT',
  'ECONNREFUSED',
  'ECONNRESET',
  'EPIPE',
  'ENOTSOCK',
  'EAGAIN',
  'SHUTTING_DOWN',
]);

/** Whether a call failed because no daemon was there, or because it went away before it had answered. */
export function isConnectionLost(error: unknown): boolean {
  return CONNECTION_LOST.has(errorCode(error) ?? '');
}

async function readBody(response: http.IncomingMessage): Promise<unknown> {
  let text = '';
  response.on('data', (chunk) => {
    text += chunk;
  });
  await new Promise((resolve, reject) => response.once('end', resolve).once('error', reject));
  return JSON.parse(text);
}

export async function send(
  socketPath: string,
  { method, path, body, signal, timeoutMs }: Call,
): Promise<http.IncomingMessage> {
  const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
    const payload = body === undefined ? '' : JSON.stringify(body);
    const headers = { 'content-type': 'application/json', 'content-length': Buffer.byteLength(payload) };
    signal?.throwIfAborted();
    // Node's agent, and its own handling of a signal, cost a command more than the whole exchange does.
    const request = http.request({ method, path, headers, createConnection: () => net.connect(socketPath) }, resolve);
    const abort = () =>
      request.destroy(Object.assign(new Error('The call was aborted.', { cause: signal?.reason }), ABORTED));
    signal?.addEventListener('abort', abort);
    request.once('close', () => signal?.removeEventListener('abort', abort));
    if (timeoutMs) request.setTimeout(timeoutMs, abort);
    request.on('error', reject).end(payload);
  });
  response.setEncoding('utf8');
  const status = response.statusCode ?? 500;
  if (status < 400) return response;
  const { error, code, ...details } = (await readBody(response)) as { error: string; code: string };
  throw new PortDaddyError(error, code, status, details);
}

export async function requestJson<Result>(socketPath: string, call: Call): Promise<Result> {
  return (await readBody(await send(socketPath, call))) as Result;
}

/** Reads a response of one JSON event a line. The daemon is held back while `onEvent` is pending. */
export async function requestStream<Event, Result>(
  socketPath: string,
  call: Call,
  onEvent: (event: Event) => unknown,
): Promise<Result> {
  let partial = '';
  for await (const chunk of (await send(socketPath, call)) as AsyncIterable<string>) {
    const lines = chunk.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    for (const line of lines) {
      const event = JSON.parse(line) as StreamEnd<Result> | { type?: undefined };
      if (event.type === 'result') return event.result;
      if (event.type === 'error') throw new PortDaddyError(event.error, event.code, event.status);
      await onEvent(event as Event);
    }
  }
  throw new PortDaddyError('The daemon closed the connection.', 'ECONNRESET');
}
