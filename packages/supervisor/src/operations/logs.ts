import { setImmediate as nextTurn } from 'node:timers/promises';
import type { LogEvent, LogsRequest, LogsResult, NamedService } from '@port-daddy/client';
import type { Bookmarks, LogArchive, LogRecord } from '@port-daddy/logs';
import { namesIn, type StackView } from '../stack/directory.ts';
import type { Stack, StackEvent } from '../stack/stack.ts';

/** One service's place in a merged stream. */
interface Source {
  name: string;
  archive: LogArchive;
  cursor: number;
  /** Where its log ended when the stream began. */
  backlogEnd: number;
  ahead: LogRecord[];
  unregister(): void;
}

const RECORDS_PER_TURN = 200;

export function loggedServices(view: StackView, request: LogsRequest): NamedService[] {
  const { stack, config } = view;
  const everything = config
    ? [...config.services.keys(), ...stack.present.map(({ name }) => name)]
    : stack.services.keys();
  return [...new Set(namesIn(view, request) ?? everything)].map((name) => ({
    name,
    kind: (config?.services.get(name) ?? stack.services.get(name)?.spec)?.kind ?? 'backend',
  }));
}

function openSource(stack: Stack, name: string, { cursors = {}, tail, since }: LogsRequest): Source {
  const log = stack.logOf(name);
  log.drain(false);
  const { archive } = log;
  const wholeHistory = tail === undefined && since === undefined;
  const fresh = () => (wholeHistory ? archive.start : archive.seekBack(tail ?? Number.POSITIVE_INFINITY, since));
  const cursor = Math.min(archive.end, (Object.hasOwn(cursors, name) ? cursors[name] : undefined) ?? fresh());
  const source: Source = { name, archive, cursor, backlogEnd: archive.end, ahead: [], unregister: () => {} };
  source.unregister = archive.register(source);
  return source;
}

/** The source whose next record is the oldest. */
function oldest(sources: Iterable<Source>, backlogOnly: boolean): Source | undefined {
  let found: Source | undefined;
  for (const source of sources) {
    const { archive } = source;
    if (source.cursor >= (backlogOnly ? source.backlogEnd : archive.end)) continue;
    if (source.ahead.length === 0) source.ahead = archive.read(source.cursor);
    const [next] = source.ahead;
    if (!next) source.cursor = archive.end;
    else if (next.time < (found?.ahead[0]?.time ?? Number.POSITIVE_INFINITY)) found = source;
  }
  return found;
}

/** Nothing runs, and nothing will without a new command. */
function isIdle(stack: Stack, names: Iterable<string>): boolean {
  return stack
    .named(names)
    .every(({ atRest, instance, wanted, spec }) => atRest && !instance && !(wanted && spec.watch.length > 0));
}

/** Sends logs merged by time. It goes as fast as `emit` lets it, and holds only a little of each log in memory. */
export async function streamLogs(
  view: StackView,
  request: LogsRequest,
  emit: (event: LogEvent) => Promise<void>,
  signal: AbortSignal,
  bookmarks?: Bookmarks,
): Promise<LogsResult> {
  const { stack } = view;
  const services = loggedServices(view, request);
  const followsAll = namesIn(view, request) === undefined;
  const sources = new Map(services.map(({ name }) => [name, openSource(stack, name, request)]));
  const states = stack.named(sources.keys()).map((service) => service.describe());
  // An event waits for the lines that were written before it.
  const pending: { event: StackEvent | LogEvent; source?: Source; after: number }[] = [];
  const unsubscribe = stack.subscribe((event) => {
    const service = stack.services.get(event.service ?? '');
    if (service && followsAll && !sources.has(service.name)) {
      const source = openSource(stack, service.name, { ...request, tail: 0 });
      sources.set(service.name, source);
      pending.push({
        event: {
          type: 'open',
          services: [{ name: service.name, kind: service.spec.kind }],
          cursors: { [service.name]: source.cursor },
        },
        after: 0,
      });
    }
    const source = sources.get(event.service ?? '');
    if (source && request.follow) pending.push({ event, source, after: source.archive.end });
  });

  const pump = async (backlogOnly: boolean) => {
    for (let sent = 1; !signal.aborted; sent++) {
      const due = backlogOnly ? -1 : pending.findIndex(({ source, after }) => (source?.cursor ?? 0) >= after);
      for (const { event } of due < 0 ? [] : pending.splice(due, 1)) await emit(event);
      const source = due < 0 ? oldest(sources.values(), backlogOnly) : undefined;
      const record = source?.ahead.shift();
      if (due >= 0) continue;
      if (!source || !record) return;
      const { name: service, cursor } = source;
      source.cursor = record.end;
      bookmarks?.advance(source.archive, record.end);
      if (record.start > cursor) {
        const message = `${Math.ceil((record.start - cursor) / 1024)} KB of its output was dropped before it could be read.`;
        await emit({ type: 'notice', level: 'warning', service, message });
      }
      if (record.lines.length > 0)
        await emit({ type: 'log', service, time: record.time, text: record.lines.toString(), cursor: record.end });
      if (sent % RECORDS_PER_TURN === 0) await nextTurn();
    }
  };

  try {
    await emit({
      type: 'open',
      services,
      cursors: Object.fromEntries([...sources].map(([name, { cursor }]) => [name, cursor])),
    });
    await pump(true);
    await emit({ type: 'caught-up', states });
    const hasNews = () =>
      pending.length > 0 || [...sources.values()].some(({ cursor, archive }) => cursor < archive.end);
    const isOver = () => request.untilIdle === true && isIdle(stack, sources.keys());
    while (request.follow && (hasNews() || !isOver())) {
      await stack.activity.until(() => hasNews() || isOver(), signal);
      await pump(false);
    }
    const failed = stack
      .named(sources.keys())
      .filter(({ state }) => state.phase === 'down' && state.failure.exitCode !== 0);
    return { failed: failed.map(({ name }) => name) };
  } finally {
    unsubscribe();
    for (const source of sources.values()) source.unregister();
  }
}
