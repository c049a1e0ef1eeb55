import { parseRange } from '@port-daddy/authority';
import type * as Wire from '@port-daddy/client';
import { type Binding, PortDaddyError } from '@port-daddy/system';
import { requireTrust } from '../access.ts';
import { readBody } from '../body.ts';
import type { App, Daemon } from '../context.ts';
import { checked, fields, readQuery } from '../fields.ts';

const {
  absolutePath,
  flag,
  host,
  label,
  labels,
  limit,
  metadata,
  name,
  pattern,
  pid,
  port,
  protocol,
  range,
  span,
  text,
} = fields;
const search = { range, count: fields.portCount, contiguous: flag, protocol, host, cwd: absolutePath };

/** These need no token, unless a claim would bind an address or read a config. */
export function addClaimRoutes(app: App, { authority: { claims } }: Daemon): void {
  app.post('/claim', async (context) => {
    const terms = { id: text, port, expires: span, pid, hold: flag, agent: name, tags: labels, metadata };
    const request = await readBody<Wire.ClaimRequest>(context, { ...search, ...terms }, ['id']);
    if (request.hold || request.host !== undefined || request.cwd !== undefined)
      await requireTrust(context, async () => {});
    return context.json(await claims.claim(request));
  });

  app.delete('/release', async (context) => {
    const selector = { id: pattern, pattern, port, tag: label, agent: name };
    type Selector = Wire.ClaimSelector & { pattern?: string };
    const body = await readBody<Selector & { requestId?: string }>(context, { ...selector, requestId: label });
    const request = { ...readQuery<Selector>(context, selector), ...body };
    return context.json(claims.release({ ...request, id: request.id ?? request.pattern }, request.requestId));
  });

  app.get('/services', (context) => {
    const services = claims.list(
      readQuery<Wire.ClaimQuery>(context, { pattern, status: label, port, tag: label, agent: name }),
    );
    return context.json({ services, count: services.length });
  });

  app.get('/services/:id', (context) => {
    const id = checked<string>('id', context.req.param('id'), pattern);
    const [service] = claims.list({ id });
    if (!service) throw new PortDaddyError(`${id} has no claim. See what has: pd list`, 'NOT_FOUND', 404);
    return context.json({ service });
  });
}

export function addPortRoutes(app: App, { authority: { survey, portServer } }: Daemon): void {
  app.post('/ports/free', async (context) => {
    const ports = await survey.free(await readBody<Wire.PortSearch>(context, search));
    return context.json({ port: ports[0], ports });
  });

  app.get('/ports/history', (context) => {
    const query = readQuery<{ pattern: string; port: number; limit: number }>(context, { pattern, port, limit });
    return context.json({ history: survey.history(query) });
  });

  app.get('/ports/:port', async (context) => {
    const binding = readQuery<Binding>(context, { protocol, host });
    return context.json(await survey.describe(checked('port', context.req.param('port'), port), binding));
  });

  app.get('/portserver', (context) => context.json(portServer.report()));

  app.put('/portserver', async (context) => {
    const request = await readBody<Pick<Wire.PortSearch, 'range'>>(context, { range });
    return context.json(await portServer.set({ range: parseRange(request.range) }));
  });

  app.delete('/portserver', async (context) => context.json(await portServer.set(null)));
}
