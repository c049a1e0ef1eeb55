import { sdk } from '../../daemon-access.ts';
import { type JsonOption, listing, report } from '../../views/listing.ts';

export async function add(url: string, options: JsonOption & { event?: string[]; secret?: string }): Promise<void> {
  const webhook = await sdk().addWebhook(url, { events: options.event, secret: options.secret });
  const secret = options.secret === undefined ? [`Its secret, which is shown only now: ${webhook.secret}`] : [];
  report(options, webhook, `Added webhook ${webhook.id} for ${webhook.events.join(', ')}.`, ...secret);
}

export async function list(options: JsonOption): Promise<void> {
  const webhooks = await sdk().listWebhooks();
  const rows = webhooks.map(({ id, url, events, delivered, pending, failed, lastError }) => [
    ...[id, url, delivered, pending, lastError ? `${failed} (${lastError})` : failed],
    events.join(', '),
  ]);
  report(
    options,
    { webhooks },
    listing(['Id', 'URL', 'Delivered', 'Pending', 'Failed', 'Events'], rows, 'There is no webhook.'),
  );
}

export async function remove(id: string, options: JsonOption): Promise<void> {
  report(options, await sdk().removeWebhook(id), `Removed webhook ${id}.`);
}
