import type { AgentRequest } from '@port-daddy/client';
import { readBody } from '../body.ts';
import type { App, Daemon } from '../context.ts';
import { fields, nameIn, requestIdIn } from '../fields.ts';

const { label, metadata, name, span } = fields;

export function addAgentRoutes(app: App, { authority: { agents } }: Daemon): void {
  app.get('/agents', (context) => {
    const all = agents.list();
    return context.json({ agents: all, count: all.length });
  });

  app.post('/agents', async (context) => {
    const terms = { id: name, name: label, type: label, metadata, ttl: span };
    return context.json(agents.register(await readBody<AgentRequest>(context, terms, ['id'])));
  });

  app.post('/agents/:id/heartbeat', (context) => context.json(agents.heartbeat(nameIn(context, 'id'))));

  app.delete('/agents/:id', async (context) =>
    context.json(agents.unregister(nameIn(context, 'id'), await requestIdIn(context))),
  );
}
