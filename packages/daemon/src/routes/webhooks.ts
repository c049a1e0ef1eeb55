import type { WebhookRequest } from '@port-daddy/client';
import { readBody } from '../body.ts';
import type { App, Daemon } from '../context.ts';
import { fields, nameIn, requestIdIn } from '../fields.ts';

const { label, labels, text } = fields;

export function addWebhookRoutes(app: App, { authority: { webhooks } }: Daemon): void {
  app.get('/webhooks', (context) => context.json({ webhooks: webhooks.list() }));

  app.post('/webhooks', async (context) => {
    const terms = { url: text, events: labels, secret: label, requestId: label };
    return context.json(webhooks.add(await readBody<WebhookRequest & { requestId?: string }>(context, terms, ['url'])));
  });

  app.delete('/webhooks/:id', async (context) =>
    context.json(webhooks.remove(nameIn(context, 'id'), await requestIdIn(context))),
  );
}
