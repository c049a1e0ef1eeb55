import { randomUUID } from 'node:crypto';
import type { DaemonEvent, EventBody } from '@port-daddy/client';
import type { Registry } from '@port-daddy/registry';

/** Every change of a service, claim, lock, agent or channel, told once it is stored. */
export class EventBus {
  private readonly listeners = new Set<(event: DaemonEvent) => void>();

  constructor(private readonly registry: Registry) {}

  /** Returns the function that unsubscribes. */
  subscribe(listener: (event: DaemonEvent) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  emit(body: EventBody): void {
    const event = { id: randomUUID(), at: Date.now(), ...body };
    this.registry.afterCommit(() => {
      for (const listener of this.listeners) {
        try {
          listener(event);
        } catch (error) {
          console.error(`Passing on ${event.type} failed:`, error);
        }
      }
    });
  }
}
