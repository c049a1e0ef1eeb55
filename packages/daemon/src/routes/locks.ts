import type * as Wire from '@port-daddy/client';
import { readBody } from '../body.ts';
import type { App, Daemon } from '../context.ts';
import { fields, nameIn } from '../fields.ts';
import { whileConnected } from '../hang-up.ts';

const { count, flag, label, patience, pid, span } = fields;
const proof = { owner: label, token: count };

export function addLockRoutes(app: App, { authority: { locks } }: Daemon): void {
  app.get('/locks', (context) => {
    const held = locks.list();
    return context.json({ locks: held, count: held.length });
  });

  app.get('/locks/:name', (context) => {
    const name = nameIn(context, 'name');
    const lock = locks.get(name);
    return context.json({ name, held: lock !== undefined, ...lock });
  });

  app.post('/locks/:name', async (context) => {
    const signal = whileConnected(context);
    const terms = { owner: label, ttl: span, wait: patience, pid, agent: fields.name, requestId: label };
    const request = await readBody<Wire.LockRequest & { requestId?: string }>(context, terms);
    return context.json(await locks.acquire(nameIn(context, 'name'), request, signal));
  });

  app.put('/locks/:name', async (context) => {
    const request = await readBody<Wire.LockProof & { ttl?: Wire.Duration }>(context, { ...proof, ttl: span });
    return context.json(locks.extend(nameIn(context, 'name'), request));
  });

  app.delete('/locks/:name', async (context) => {
    const terms = { ...proof, force: flag, undo: label, requestId: label };
    const request = await readBody<Parameters<typeof locks.release>[1]>(context, terms);
    return context.json(locks.release(nameIn(context, 'name'), request));
  });
}
