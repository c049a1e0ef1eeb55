import { randomBytes } from 'node:crypto';
import type { DaemonEvent, Webhook, WebhookRequest } from '@port-daddy/client';
import type { Registry, WebhookRecord } from '@port-daddy/registry';
import { PortDaddyError, redactUrls, sleep, usageError } from '@port-daddy/system';
import type { EventBus } from '../events.ts';
import { eventFilters, passes } from './event-types.ts';
import { post } from './post.ts';

const RETRY_DELAYS_MS = [250, 1000, 4000, 15_000];
const MOST_PENDING = 1000;
const MOST_WEBHOOKS = 100;

/** Posts events to URLs: in order for each, from a stored queue, and never holding up what caused them. */
export class Webhooks {
  private readonly hooks: Map<string, WebhookRecord>;
  private readonly sending = new Set<string>();

  constructor(
    private readonly registry: Registry,
    events: EventBus,
  ) {
    this.hooks = new Map(registry.webhooks.all().map((hook) => [hook.id, hook]));
    events.subscribe((event) => this.enqueue(event));
  }

  resume(): void {
    for (const hook of this.hooks.values()) this.send(hook);
  }

  list(): Webhook[] {
    return [...this.hooks.values()].map((hook) => this.report(hook));
  }

  /** The only answer that holds the secret. */
  add(request: WebhookRequest & { requestId?: string }): Webhook & { secret: string } {
    const url = URL.canParse(request.url) ? new URL(request.url) : undefined;
    if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
      throw usageError('A webhook needs a URL that starts with http:// or https://.', 'BAD_URL');
    const events = eventFilters(request.events);
    const { id } = this.registry.once('webhook', request.requestId, () => {
      if (this.hooks.size >= MOST_WEBHOOKS) {
        const message = `The limit of ${MOST_WEBHOOKS} webhooks is reached. Remove one of: pd webhook list`;
        throw new PortDaddyError(message, 'TOO_MANY_WEBHOOKS', 409);
      }
      const { secret = randomBytes(24).toString('hex') } = request;
      const counts = { delivered: 0, failed: 0, lastError: null };
      const hook = {
        id: randomBytes(4).toString('hex'),
        url: url.href,
        events,
        secret,
        createdAt: Date.now(),
        ...counts,
      };
      this.registry.webhooks.save(hook);
      this.registry.afterCommit(() => this.hooks.set(hook.id, hook));
      return { id: hook.id };
    });
    const hook = this.named(id);
    return { ...this.report(hook), secret: hook.secret };
  }

  remove(id: string, requestId?: string): { id: string; removed: true } {
    return this.registry.once(`remove webhook ${id}`, requestId, () => {
      this.registry.webhooks.remove(this.named(id).id);
      this.registry.afterCommit(() => this.hooks.delete(id));
      return { id, removed: true };
    });
  }

  private named(id: string): WebhookRecord {
    const hook = this.hooks.get(id);
    if (!hook) throw new PortDaddyError(`There is no webhook ${id}. See: pd webhook list`, 'NOT_FOUND', 404);
    return hook;
  }

  private enqueue(event: DaemonEvent): void {
    for (const hook of [...this.hooks.values()].filter(({ events }) => passes(event.type, events))) {
      const dropped = this.registry.webhooks.enqueue(hook.id, JSON.stringify(event), MOST_PENDING);
      if (dropped > 0) this.registry.webhooks.save(Object.assign(hook, { failed: hook.failed + dropped }));
      this.send(hook);
    }
  }

  private send(hook: WebhookRecord): void {
    if (!this.sending.has(hook.id))
      this.drain(hook).catch((error) => console.error(`Sending to webhook ${hook.id} failed:`, error));
  }

  private async drain(hook: WebhookRecord): Promise<void> {
    const store = this.registry.webhooks;
    this.sending.add(hook.id);
    try {
      for (let delivery = store.next(hook.id); delivery; delivery = store.next(hook.id)) {
        store.countAttempt(delivery);
        const refusal = await post(hook, delivery.body);
        if (!this.hooks.has(hook.id)) return;
        const delay = refusal?.final === false ? RETRY_DELAYS_MS[delivery.attempts] : undefined;
        hook.lastError = refusal?.reason ?? null;
        if (delay === undefined && store.finish(delivery)) hook[refusal ? 'failed' : 'delivered']++;
        store.save(hook);
        if (delay !== undefined) await sleep(delay);
      }
    } finally {
      this.sending.delete(hook.id);
    }
  }

  private report({ secret: _secret, ...hook }: WebhookRecord): Webhook {
    return { ...hook, url: redactUrls(hook.url), pending: this.registry.webhooks.pending(hook.id) };
  }
}
