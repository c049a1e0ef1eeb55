import http from 'node:http';
import net from 'node:net';
import { errorCode, errorMessage, race, stayAwakeFor } from '@port-daddy/system';
import { runShellCommand, type ShellContext } from '../run/shell-command.ts';

export interface CheckResult {
  ok: boolean;
  /** What the check saw. */
  detail: string;
  latencyMs: number;
}

/** A check that can be repeated for as long as a service runs. */
export type Probe =
  | { mode: 'tcp'; hosts: string[]; port: number }
  /** `url` lacks only its host, which is each of `hosts` in turn. */
  | { mode: 'http'; hosts: string[]; port: number; url: string; path: string }
  | ({ mode: 'command'; command: string } & ShellContext);

type Seen = Omit<CheckResult, 'latencyMs'> & { answered?: boolean };

/** Some development servers answer 404 to a request that does not accept HTML. */
export const HTTP_HEADERS = { accept: 'text/html, */*', 'user-agent': 'port-daddy' };

export const isHealthyStatus = (status: number) => status >= 200 && status < 400;

function unreachable(error: unknown, port: number): Seen {
  const refused = errorCode(error) === 'ECONNREFUSED';
  return {
    ok: false,
    detail: refused ? `nothing listens on port ${port}` : `port ${port}: ${errorCode(error) ?? errorMessage(error)}`,
  };
}

function connect(host: string, port: number, signal: AbortSignal): Promise<Seen> {
  return new Promise((resolve) => {
    const socket = net.connect({ host, port, signal }, () => {
      socket.destroy();
      resolve({ ok: true, detail: `port ${port} accepts connections` });
    });
    socket.on('error', (error) => resolve(unreachable(error, port)));
  });
}

export function urlFor({ url }: { url: string }, host: string): string {
  const target = new URL(url);
  target.hostname = net.isIPv6(host) ? `[${host}]` : host;
  return target.href;
}

async function get(probe: Probe & { mode: 'http' }, host: string, signal: AbortSignal): Promise<Seen> {
  const client = probe.url.startsWith('https:') ? await import('node:https') : http;
  return new Promise((resolve) => {
    const request = client.get(urlFor(probe, host), { headers: HTTP_HEADERS, agent: false }, (response) => {
      const status = response.statusCode ?? 0;
      // Reading the body spares the server a broken pipe, but one that never ends must not hold the check.
      const timer = setTimeout(() => request.destroy(), 1000);
      signal.removeEventListener('abort', abort);
      response
        .on('error', () => {})
        .once('close', () => clearTimeout(timer))
        .resume();
      resolve({ ok: isHealthyStatus(status), answered: true, detail: `GET ${probe.path} answered ${status}` });
    });
    const abort = () => request.destroy();
    signal.addEventListener('abort', abort);
    request.on('error', (error) =>
      resolve({ ...unreachable(error, probe.port), answered: errorCode(error) === 'ECONNRESET' }),
    );
  });
}

async function onAnyHost(hosts: string[], attempt: (host: string) => Promise<Seen>): Promise<Seen> {
  let first: Seen | undefined;
  for (const host of hosts) {
    const seen = await attempt(host);
    if (seen.ok || seen.answered) return seen;
    first ??= seen;
  }
  return first ?? { ok: false, detail: 'it has no address' };
}

/** Checks once. */
export async function runProbe(probe: Probe, timeoutMs: number, signal?: AbortSignal): Promise<CheckResult> {
  const began = performance.now();
  let seen: Seen;
  if (probe.mode === 'command') {
    const { ok, detail } = await runShellCommand(probe.command, probe, timeoutMs, signal);
    seen = { ok, detail: `the health command ${detail}` };
  } else {
    const what = probe.mode === 'http' ? `GET ${probe.path}` : `port ${probe.port}`;
    seen = await race(
      signal,
      (scope) =>
        onAnyHost(probe.hosts, (host) =>
          probe.mode === 'http' ? get(probe, host, scope) : connect(host, probe.port, scope),
        ),
      (scope) =>
        stayAwakeFor(timeoutMs, scope).then(() => ({
          ok: false,
          detail: `${what} got no answer within ${timeoutMs / 1000}s`,
        })),
    );
  }
  return { ok: seen.ok, detail: seen.detail, latencyMs: Math.round(performance.now() - began) };
}
