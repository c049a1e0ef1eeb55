import type { EventBody, ServiceStatus } from '@port-daddy/client';
import { DEFAULT_PORT_RANGE, findConfigIn, readLayers } from '@port-daddy/config';
import type { PortRange, PortSlot } from '@port-daddy/planner';
import { AT_A_GLANCE, type StackDirectory } from './stack/directory.ts';
import { currentSlots } from './stack/ports.ts';
import { rootCauses, serviceReport } from './stack/reports.ts';

/** What the config of a folder has to say about ports. */
export interface Surroundings {
  range: PortRange;
  /** The ports that its services have, or would get. */
  slots: PortSlot[];
}

/** The stacks as claims and webhooks see them. It changes nothing. */
export class Overview {
  constructor(private readonly directory: StackDirectory) {}

  onServiceEvent(listener: (event: EventBody) => void): void {
    this.directory.listeners.add((stack, event) => {
      if (event.type !== 'service') return;
      const { service, status, port } = event;
      const id = stack.services.get(service)?.spec.id ?? service;
      listener({ type: `service.${status}`, data: { id, project: stack.row.project, service, status, port } });
    });
  }

  statusOf(location: string, name: string): ServiceStatus {
    const stack = this.directory.all().find(({ row }) => row.location === location);
    const service = stack?.services.get(name);
    return stack && service ? serviceReport(service, rootCauses(stack)).status : 'stopped';
  }

  async surroundings(cwd: string | undefined, env?: Record<string, string>): Promise<Surroundings> {
    const stack = cwd === undefined ? undefined : this.directory.find({ cwd });
    if (!stack) return { range: DEFAULT_PORT_RANGE, slots: [] };
    const { config, context } = await this.directory.view(stack, { cwd: stack.root, env }, AT_A_GLANCE);
    if (config) return { range: config.portRange, slots: (await currentSlots(stack, config, context)).slots };
    // A config that cannot run, such as one without services, may still set the range.
    const file = findConfigIn(stack.root);
    const layers = file === undefined ? undefined : await readLayers(file, undefined).catch(() => undefined);
    return { range: layers?.merged.portRange ?? DEFAULT_PORT_RANGE, slots: [] };
  }
}
