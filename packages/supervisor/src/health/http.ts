import http, { type IncomingMessage } from 'node:http';
import net from 'node:net';
import { errorCode, LOOPBACK } from '@port-daddy/system';

/** What is known of a local server's scheme. Requests write down what they learn. */
export interface Scheme {
  secure?: boolean;
}

/** Some development servers answer 404 to a request that does not accept HTML. */
const HEADERS = { accept: 'text/html, */*', 'user-agent': 'port-daddy' };
const HANDSHAKE_MS = 1000;

/** Plain servers whose 400 has been looked into, since each handshake leaves garbage in their log. */
const ruledOut = new WeakSet<Scheme>();

export const isUnreachable = (error: unknown) =>
  ['ECONNREFUSED', 'EADDRNOTAVAIL', 'EAFNOSUPPORT', 'ENETUNREACH'].includes(errorCode(error) ?? '');

/** A GET of `url` from the address `host`. The Host header stays that of the URL, as a browser's would. */
export async function send(url: URL, host: string, signal: AbortSignal, onOpen?: () => void): Promise<IncomingMessage> {
  const client = url.protocol === 'https:' ? await import('node:https') : http;
  signal.throwIfAborted();
  const target = new URL(url);
  target.hostname = net.isIPv6(host) ? `[${host}]` : host;
  // Development certificates are self-signed, and nobody stands between two processes of one machine.
  const options = {
    headers: { ...HEADERS, host: url.host },
    agent: false,
    rejectUnauthorized: !LOOPBACK.includes(host),
  };
  return new Promise((resolve, reject) => {
    const request = client.get(target, options, resolve);
    const abort = () => request.destroy();
    signal.addEventListener('abort', abort);
    for (const event of ['response', 'close']) request.once(event, () => signal.removeEventListener('abort', abort));
    request.on('error', reject).once('socket', (socket) => socket.once('connect', () => onOpen?.()));
  });
}

export async function speaksTls(host: string, port: number): Promise<boolean> {
  const tls = await import('node:tls');
  return new Promise((resolve) => {
    const options = { host, port, servername: 'localhost', rejectUnauthorized: false, timeout: HANDSHAKE_MS };
    const socket = tls.connect(options, () => {
      resolve(true);
      socket.end();
    });
    socket.on('error', () => {}).on('timeout', () => socket.destroy());
    socket.once('close', () => resolve(false)).resume();
  });
}

/** A TLS server hangs up on a plain request, or answers it with an alert or a 400. */
async function sendTo(host: string, { port, path }: Target, scheme: Scheme, signal: AbortSignal, onOpen?: () => void) {
  const attempt = () =>
    send(new URL(`http${scheme.secure ? 's' : ''}://localhost:${port}${path}`), host, signal, onOpen);
  try {
    const response = await attempt();
    if (response.statusCode !== 400 || scheme.secure || ruledOut.has(scheme)) return response;
    ruledOut.add(scheme);
    if (!(await speaksTls(host, port))) return response;
    response.destroy();
  } catch (error) {
    if (isUnreachable(error) || signal.aborted) throw error;
    const wasSecure = scheme.secure === true;
    const isOther = wasSecure ? errorCode(error) === 'EPROTO' : await speaksTls(host, port);
    if (!isOther) throw error;
    scheme.secure = !wasSecure;
    return attempt();
  }
  scheme.secure = true;
  return attempt();
}

interface Target {
  hosts: string[];
  port: number;
  path: string;
}

/** A GET from a server on this machine, at whichever address and with whichever scheme it has. */
export async function sendLocally(
  target: Target,
  scheme: Scheme,
  signal: AbortSignal,
  onOpen?: () => void,
): Promise<IncomingMessage> {
  let first: unknown;
  for (const host of target.hosts) {
    try {
      return await sendTo(host, target, scheme, signal, onOpen);
    } catch (error) {
      if (!isUnreachable(error)) throw error;
      first ??= error;
    }
  }
  throw first;
}
