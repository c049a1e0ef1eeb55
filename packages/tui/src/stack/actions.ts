import { pageAddress, type WatchedService } from '@port-daddy/client';
import type { StackViewOptions } from './options.ts';

const isRunning = ({ status }: WatchedService) => ['starting', 'healthy', 'unhealthy'].includes(status);
const namesOf = (service: WatchedService | undefined) => (service ? [service.name] : []);

/** What keys do to a service, or with none to the stack. Each gives what there is to say beyond what the list shows. */
export class Actions {
  constructor(
    private readonly options: StackViewOptions,
    private readonly signal: AbortSignal,
  ) {}

  async start(service: WatchedService | undefined): Promise<string> {
    await this.options.start(namesOf(service), this.signal);
    return '';
  }

  async stop(service: WatchedService | undefined): Promise<string> {
    const { client, target } = this.options;
    const { survivors } = await client.down({ ...target, services: namesOf(service) }, undefined, this.signal);
    return survivors.length > 0 ? `A process of ${survivors.join(', ')} could not be ended.` : '';
  }

  async restart(service: WatchedService | undefined): Promise<string> {
    // A restart of what nobody holds would outlive `pd up --ui`.
    if (service?.status === 'stopped') return this.start(service);
    const { client, target } = this.options;
    await client.restart({ ...target, services: namesOf(service) }, () => {}, this.signal);
    return '';
  }

  async restartOnTerminal({ name }: WatchedService): Promise<string> {
    const { client, target } = this.options;
    await client.restart({ ...target, services: [name], tty: true }, () => {}, this.signal);
    return '';
  }

  async open(service: WatchedService | undefined): Promise<string> {
    if (!service) return 'Select a service to open.';
    const url = pageAddress(service);
    if (!url) return `${service.name} has no web page.`;
    return (await this.options.open(url)) ? `Opened ${url}` : `No browser was found for ${url}`;
  }

  /** Why it cannot be typed into, with or without a restart. */
  obstacleToTyping(service: WatchedService | undefined): string | undefined {
    if (!service) return 'Select a service to type into.';
    if (service.remote) return `${service.name} runs elsewhere.`;
    return isRunning(service) ? undefined : `${service.name} is not running. Press s to start it.`;
  }
}
