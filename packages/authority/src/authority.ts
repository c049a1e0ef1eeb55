import type { Registry } from '@port-daddy/registry';
import type { Supervisor } from '@port-daddy/supervisor';
import type { Home } from '@port-daddy/system';
import { Agents } from './agents.ts';
import { Claims } from './claims/claims.ts';
import { PortServer } from './claims/port-server.ts';
import { PortSurvey } from './claims/survey.ts';
import { EventBus } from './events.ts';
import { Locks } from './locks.ts';
import { Messages } from './messages.ts';
import { Webhooks } from './webhooks/webhooks.ts';

/** What the daemon offers to programs outside any stack. */
export class Authority {
  readonly events: EventBus;
  readonly claims: Claims;
  readonly survey: PortSurvey;
  readonly portServer: PortServer;
  readonly locks: Locks;
  readonly messages: Messages;
  readonly agents: Agents;
  readonly webhooks: Webhooks;

  constructor(home: Home, registry: Registry, supervisor: Supervisor) {
    this.events = new EventBus(registry);
    this.webhooks = new Webhooks(registry, this.events);
    this.claims = new Claims(registry, supervisor, this.events);
    this.survey = new PortSurvey(registry, supervisor, this.claims);
    this.portServer = new PortServer(home, registry, this.claims);
    this.locks = new Locks(registry, this.events);
    this.messages = new Messages(registry, this.events);
    this.agents = new Agents(registry, this.events, this.locks, this.claims);
    supervisor.overview.onServiceEvent((event) => this.events.emit(event));
  }

  /** Carries on where an earlier daemon left off. */
  async resume(): Promise<void> {
    await this.claims.resume();
    await this.locks.resume();
    this.agents.resume();
    this.webhooks.resume();
    await this.portServer.resume().catch((error) => console.error('Opening the port server failed:', error));
  }
}
