import type { Destination, Route, Routes } from '@port-daddy/supervisor';
import { errorCode, race, sleep } from '@port-daddy/system';
import type { Exchange } from './exchange.ts';
import * as pages from './pages.ts';
import { hopsOf, isForeign, nameOf, WATCH_HEADER, wantsPage } from './requests.ts';

/** One service's own proxy may lead to another's name, but no stack is this deep. */
const MOST_HOPS = 5;
/** A page asks again after this, since a browser has few connections to spare. */
const LONGEST_WATCH_MS = 20_000;

function signalOf(exchange: Exchange): AbortSignal {
  const abort = new AbortController();
  exchange.onClose(() => abort.abort());
  return abort.signal;
}

/** Answers 205 once the state that a page shows is over, and 204 when it has not changed for a while. */
async function watch(exchange: Exchange, route: Route, shown: string): Promise<void> {
  const isOver = () => pages.stateOf(route.destination()) !== shown;
  await race(
    signalOf(exchange),
    (signal) => route.until(isOver, signal),
    (signal) => sleep(LONGEST_WATCH_MS, signal),
  );
  exchange.answer(pages.empty(isOver() ? 205 : 204));
}

/** Starts an armed service, and holds a program's request until the start has its outcome. */
async function awaitStart(exchange: Exchange, route: Route, mayWake: boolean): Promise<Destination> {
  const signal = signalOf(exchange);
  for (;;) {
    // It can also become armed meanwhile, when the request came as it was stopped for being idle.
    if (mayWake) route.wake();
    const destination = route.destination();
    if (destination.type !== 'starting' || wantsPage(exchange.request)) return destination;
    await route.until(() => route.destination().type !== 'starting', signal);
  }
}

async function serveRoute(exchange: Exchange, route: Route, domain: string): Promise<void> {
  const { request } = exchange;
  exchange.onClose(route.use());
  let destination = route.destination();
  if (destination.type !== 'open') {
    const foreign = isForeign(request, domain);
    destination = await awaitStart(exchange, route, !foreign);
    if (destination.type !== 'open') return exchange.answer(pages.notOpen(route.name, destination, request, foreign));
    if (exchange.isClosed()) return;
  }
  const { command } = destination;
  exchange.forward(destination, (error) => {
    const refused = ['ECONNREFUSED', 'EADDRNOTAVAIL'].includes(errorCode(error) ?? '');
    exchange.answer(pages.noAnswer(route.name, command, refused && !isForeign(request, domain)));
  });
}

async function serve(routes: Routes, exchange: Exchange): Promise<void> {
  const { request } = exchange;
  const name = nameOf(request);
  // A whole URL in place of a path asks for a forward proxy.
  if (!name || !/^[/*]/.test(request.url ?? '')) return exchange.answer(pages.FOREIGN_HOST);
  if (hopsOf(request) >= MOST_HOPS) return exchange.answer(pages.loop(name.host));
  const { domain } = name;
  const route = name.host === domain ? undefined : routes.find(name.host);
  const shown = request.headers[WATCH_HEADER];
  if (route) return shown === undefined ? serveRoute(exchange, route, domain) : watch(exchange, route, String(shown));
  const listing = routes.list(domain);
  const isIndex = listing !== undefined && name.host === domain;
  exchange.answer(isIndex ? pages.index(domain, listing, name.port) : pages.unknown(name.host, listing, name.port));
}

/** Takes one request to its end. Nothing that it holds or causes gets past this. */
export function dispatch(routes: Routes, exchange: Exchange): void {
  serve(routes, exchange).catch((error) => {
    if (!exchange.isClosed()) console.error('Serving a name failed:', error);
    exchange.abort();
  });
}
