import type * as Wire from '@port-daddy/client';
import { type Rule, readBody, rules } from '../body.ts';
import type { App, Daemon, RequestContext } from '../context.ts';
import { streamEvents } from '../event-stream.ts';

const { absolutePath, count, countMap, flag, session, text, textMap, texts } = rules;
const target = { cwd: absolutePath, config: text, branch: text, env: textMap };
const selection = { ...target, services: texts, tags: texts };
const side: Rule = [
  'a whole number from 2 to 1000',
  (value) => Number.isInteger(value) && Number(value) >= 2 && Number(value) <= 1000,
];
/** Unlike other text it may hold NUL, which is Ctrl-Space. */
const keys: Rule = ['text', (value) => typeof value === 'string'];

const forService = (context: RequestContext) =>
  readBody<Wire.StackTarget & { service: string }>(context, { ...target, service: text }, ['cwd', 'service']);

const forEnv = (context: RequestContext) =>
  readBody<Wire.EnvRequest>(context, { ...target, service: text, tools: flag }, ['cwd']);

export function addStackRoutes(app: App, { supervisor, report }: Daemon): void {
  app.post('/stack/up', async (context) => {
    const request = await readBody<Wire.UpRequest>(context, { ...selection, eager: flag, lazy: flag, session }, [
      'cwd',
    ]);
    return streamEvents<Wire.StartEvent>(context, (emit) => supervisor.up(request, emit));
  });

  app.post('/stack/restart', async (context) => {
    const request = await readBody<Wire.RestartRequest>(context, { ...selection, cascade: flag, tty: flag }, ['cwd']);
    return streamEvents<Wire.StartEvent>(context, (emit) => supervisor.restart(request, emit));
  });

  app.post('/stack/down', async (context) => {
    const request = await readBody<Wire.DownRequest>(
      context,
      { ...selection, cascade: flag, all: flag, force: flag, session: text },
      ['cwd'],
    );
    return streamEvents<Wire.StopEvent>(context, (emit) => supervisor.down(request, emit));
  });

  app.post('/stack/logs', async (context) => {
    const fields = {
      ...selection,
      follow: flag,
      since: count,
      tail: count,
      cursors: countMap,
      untilIdle: flag,
      session: text,
    };
    const request = await readBody<Wire.LogsRequest>(context, fields, ['cwd']);
    return streamEvents<Wire.LogEvent>(context, (emit, signal) => supervisor.logs(request, emit, signal));
  });

  app.post('/stack/logs/flush', async (context) => {
    return context.json(await supervisor.flushLogs(await readBody<Wire.StackSelection>(context, selection, ['cwd'])));
  });

  app.post('/stack/status', async (context) => {
    const request = await readBody<Wire.StackTarget & { all?: boolean }>(context, { ...target, all: flag }, ['cwd']);
    return context.json({ ...(await supervisor.status(request)), daemon: await report() });
  });

  app.post('/stack/watch', async (context) => {
    const request = await readBody<Wire.StackTarget>(context, target, ['cwd']);
    return streamEvents<Wire.StackWatchEvent>(context, (emit, signal) => supervisor.watch(request, emit, signal));
  });

  app.post('/stack/terminal', async (context) => {
    const fields = { ...target, service: text, columns: side, rows: side };
    const request = await readBody<Wire.TerminalRequest>(context, fields, ['cwd', 'service']);
    return streamEvents<Wire.ScreenEvent>(context, (emit, signal) => supervisor.terminals.watch(request, emit, signal));
  });

  app.post('/stack/send', async (context) => {
    const fields = { ...target, service: text, text: keys, enter: flag };
    const request = await readBody<Wire.SendRequest>(context, fields, ['cwd', 'service', 'text']);
    return context.json(await supervisor.terminals.send(request));
  });

  app.post('/stack/health', async (context) => context.json(await supervisor.health(await forService(context))));

  app.post('/stack/info', async (context) => context.json(await supervisor.info(await forService(context))));

  app.post('/stack/env', async (context) => context.json(await supervisor.environment(await forEnv(context))));

  app.post('/stack/provide', async (context) => {
    const request = await forEnv(context);
    return streamEvents<Wire.NoticeEvent>(context, (emit, signal) => supervisor.environment(request, emit, signal));
  });

  app.post('/stack/reset', async (context) => {
    const request = await readBody<Wire.StackSelection & { confirm?: boolean }>(
      context,
      { ...selection, confirm: flag },
      ['cwd'],
    );
    return context.json(await supervisor.reset(request));
  });
}
