import type { App, Daemon } from '../context.ts';

/** The routes that any local program may call without the token. They must reveal no command, path or variable. */
export function addOpenRoutes(app: App, daemon: Daemon): void {
  app.on('GET', ['/health', '/version'], async (context) => {
    const report = await daemon.report();
    const { proxy } = report;
    // The reason names another process and its folder.
    const hidden = proxy?.error && !context.get('trusted') && { proxy: { ...proxy, error: 'Its port cannot be used' } };
    return context.json({ ...report, ...hidden });
  });

  app.get('/services/health/:id', async (context) => {
    const { detail, ...report } = await daemon.supervisor.healthOf(context.req.param('id'));
    return context.json(context.get('trusted') ? { ...report, detail } : report);
  });
}
