import { PortDaddyError } from '@port-daddy/system';
import { Hono } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { identifyCaller, requireTrust } from './access.ts';
import type { App, Daemon } from './context.ts';
import { presentable } from './failure.ts';
import { addAgentRoutes } from './routes/agents.ts';
import { addClaimRoutes, addPortRoutes } from './routes/claims.ts';
import { addDaemonRoutes } from './routes/daemon.ts';
import { addDashboardRoutes } from './routes/dashboard.ts';
import { DashboardAccess } from './routes/dashboard-access.ts';
import { addDashboardPage } from './routes/dashboard-page.ts';
import { addEventRoutes } from './routes/events.ts';
import { addLockRoutes } from './routes/locks.ts';
import { addMessageRoutes } from './routes/messages.ts';
import { addOpenRoutes } from './routes/open.ts';
import { addRunRoutes } from './routes/run.ts';
import { addStackRoutes } from './routes/stack.ts';
import { addWebhookRoutes } from './routes/webhooks.ts';

export function createApp(daemon: Daemon): App {
  const app: App = new Hono();
  app.use(identifyCaller(daemon.token));
  addOpenRoutes(app, daemon);
  addDashboardPage(app);
  const dashboardAccess = new DashboardAccess(daemon.token);
  app.use(dashboardAccess.identifyPage);
  for (const add of [addClaimRoutes, addLockRoutes, addMessageRoutes, addAgentRoutes]) add(app, daemon);
  // A route is closed unless it stands above this line.
  app.use(requireTrust);
  addStackRoutes(app, daemon);
  addDaemonRoutes(app, daemon);
  addDashboardRoutes(app, daemon, dashboardAccess);
  addPortRoutes(app, daemon);
  addRunRoutes(app, daemon);
  addEventRoutes(app, daemon);
  addWebhookRoutes(app, daemon);

  app.notFound(({ req }) => {
    throw new PortDaddyError(`There is no route ${req.method} ${req.path}.`, 'NOT_FOUND', 404);
  });
  app.onError((thrown, context) => {
    const { message, code, status, details } = presentable(thrown);
    // Faults of the daemon's own name paths in the home.
    if (status >= 500 && !context.get('trusted')) {
      return context.json({ error: 'The daemon failed. Run: pd doctor', code }, status as ContentfulStatusCode);
    }
    return context.json({ error: message, code, ...details }, status as ContentfulStatusCode);
  });
  return app;
}
