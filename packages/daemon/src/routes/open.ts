import type { App, Daemon } from '../context.ts';

/** The routes that any local program may call without the token. They must reveal no command, path or variable. */
export function addOpenRoutes(app: App, daemon: Daemon): void {
  app.on('GET', ['/health', '/version'], async (context) => context.json(await daemon.report()));

  app.get('/services/health/:id', async (context) => {
    const { detail, ...report } = await daemon.supervisor.healthOf(context.req.param('id'));
    return context.json(context.get('trusted') ? { ...report, detail } : report);
  });
}
