import type * as Wire from '@port-daddy/client';
import { PortDaddyError } from '@port-daddy/system';
import { readBody, rules } from '../body.ts';
import type { App, Daemon, RequestContext } from '../context.ts';
import { streamEvents } from '../event-stream.ts';
import { CODE_LIFE_MS, type DashboardAccess } from './dashboard-access.ts';
import { watchCoordination } from './dashboard-coordination.ts';

const { absolutePath, count, countMap, text, texts } = rules;
const selection = { stack: text, services: texts };

const readSelection = (context: RequestContext) => readBody<Wire.DashboardSelection>(context, selection, ['stack']);

export function addDashboardRoutes(app: App, daemon: Daemon, access: DashboardAccess): void {
  const { dashboard } = daemon.supervisor;

  app.post('/dashboard/link', async (context) => {
    const { cwd, config } = await readBody<{ cwd?: string; config?: string }>(context, {
      cwd: absolutePath,
      config: text,
    });
    const { httpPort, httpError } = await daemon.report();
    if (httpError) {
      const fix = 'Free that port, or move the daemon to another; services keep running:';
      const command = `PORTDADDY_PORT=${httpPort < 65535 ? httpPort + 1 : 9876} pd restart --daemon`;
      throw new PortDaddyError(`The dashboard needs the HTTP port. ${httpError}.\n${fix} ${command}`, 'HTTP_OFF', 503);
    }
    const stack = cwd && dashboard.keyFor({ cwd, config });
    const fragment = new URLSearchParams({ code: access.issueCode(), ...(stack && { stack }) });
    const link: Wire.DashboardLink = { url: `http://localhost:${httpPort}/#${fragment}`, expiresInMs: CODE_LIFE_MS };
    return context.json(link);
  });

  app.post('/dashboard/token', (context) => context.json({ token: access.token }));

  app.post('/dashboard/watch', async (context) => {
    const { stack } = await readBody<{ stack?: string }>(context, { stack: text });
    const { version, codeHash } = await daemon.report();
    return streamEvents<Wire.WatchEvent>(context, async (emit, signal) => {
      await emit({ type: 'daemon', version, codeHash });
      return dashboard.watch(stack, emit, signal);
    });
  });

  app.post('/dashboard/coordination', async (context) => {
    const { channel } = await readBody<{ channel?: string }>(context, { channel: text });
    return streamEvents<Wire.CoordinationEvent>(context, (emit, signal) =>
      watchCoordination(daemon.authority, channel, emit, signal),
    );
  });

  app.post('/dashboard/logs', async (context) => {
    const fields = { ...selection, tail: count, cursors: countMap };
    const request = await readBody<Wire.DashboardLogsRequest>(context, fields, ['stack']);
    return streamEvents<Wire.LogEvent>(context, (emit, signal) => dashboard.logs(request, emit, signal));
  });

  for (const action of ['start', 'restart']) {
    app.post(`/dashboard/${action}`, async (context) =>
      context.json(await dashboard.start(await readSelection(context), action === 'restart')),
    );
  }

  app.post('/dashboard/stop', async (context) => context.json(await dashboard.stop(await readSelection(context))));
}
