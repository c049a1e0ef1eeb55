import type { IncomingMessage } from 'node:http';
import { cleanLine, LOOPBACK } from '@port-daddy/system';
import { type Scheme, sendLocally } from './http.ts';

export interface Answer {
  /** Where its redirects led. */
  path: string;
  status: number;
  /** What an error page says. */
  page: string[];
}

const MOST_REDIRECTS = 5;
const PAGE = { bytes: 64 * 1024, ms: 1000, lines: 3, width: 300 };

/** Reading the body also spares the server a broken pipe, but one that never ends must not hold us. */
function readStart(response: IncomingMessage): Promise<string> {
  return new Promise((resolve) => {
    let text = '';
    const timer = setTimeout(() => response.destroy(), PAGE.ms);
    response.setEncoding('utf8').on('error', () => {});
    response.on('data', (chunk: string) => {
      if (text.length < PAGE.bytes) text += chunk;
    });
    response.once('close', () => {
      clearTimeout(timer);
      resolve(text);
    });
  });
}

const ENTITIES: Record<string, string> = { quot: '"', '#34': '"', '#39': "'", '#x27': "'", lt: '<', gt: '>', amp: '&' };

/** Debug pages put the error into their title, or into a block of its own. */
function gist(body: string): string[] {
  const parts = [/<title>([^<]{1,500})/i, /<pre[^<>]{0,100}>([^<]{1,500})/i].flatMap(
    (part) => part.exec(body)?.[1] ?? [],
  );
  const lines = body.trimStart().startsWith('<') ? parts : body.split('\n', PAGE.lines);
  return lines
    .map((line) => line.slice(0, PAGE.width).replace(/&([#\w]{2,4});/g, (all, name) => ENTITIES[name] ?? all))
    .map((line) => cleanLine(line.replace(/\s+/g, ' ').trim(), false))
    .filter(Boolean);
}

/** Follows redirects only to the same port of this machine. Gives nothing when no HTTP answer comes. */
export async function requestPage(
  port: number,
  first: string,
  scheme: Scheme,
  signal: AbortSignal,
): Promise<Answer | undefined> {
  for (let path = first, redirects = 0; ; redirects++) {
    const response = await sendLocally({ hosts: LOOPBACK, port, path }, scheme, signal).catch(() => undefined);
    if (!response) return undefined;
    const { statusCode: status = 0, headers } = response;
    const body = readStart(response);
    const base = `http://localhost:${port}${path}`;
    const { location = '' } = headers;
    const next = status >= 300 && status < 400 && location && URL.canParse(location, base) && new URL(location, base);
    const isOwn = next && /^(localhost|127\.0\.0\.1|\[::1\])$/.test(next.hostname) && next.port === String(port);
    if (!isOwn || redirects === MOST_REDIRECTS) return { path, status, page: status >= 500 ? gist(await body) : [] };
    path = next.pathname + next.search;
  }
}
