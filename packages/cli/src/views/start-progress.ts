import type { PlanEvent, StartEvent, StartResult } from '@port-daddy/client';
import { Channel } from '../terminal/channel.ts';
import { explainFailure, printEvent } from './events.ts';
import type { LiveWaves } from './live-waves.ts';
import { startHeading, startSummary } from './start-text.ts';

/** Shows a start: live waves on a terminal, plain lines in a pipe. */
export class StartProgress {
  plan?: PlanEvent;
  live?: LiveWaves;

  constructor(readonly channel: Channel) {}

  async onEvent(event: StartEvent): Promise<void> {
    const { channel } = this;
    if (event.type === 'plan') return this.begin(event);
    if (this.live && event.service !== undefined) return this.live.onEvent(event);
    const remote = this.plan?.services.some(({ name, type }) => name === event.service && type === 'remote');
    printEvent(event, channel, remote);
  }

  async close(): Promise<void> {
    await this.live?.close();
    for (const event of this.live?.unshown.splice(0) ?? []) printEvent(event, this.channel);
    this.live = undefined;
  }

  printResult(result: StartResult, offersExtras = false): void {
    const errors = new Channel(process.stderr);
    for (const failure of result.failures) errors.print('', ...explainFailure(failure, errors));
    const startedAny = this.plan?.services.some(({ kept }) => !kept);
    this.channel.print(
      ...(startedAny || result.failures.length > 0 ? [''] : []),
      ...startSummary(result, this.channel, offersExtras),
    );
  }

  private async begin(plan: PlanEvent): Promise<void> {
    const { channel } = this;
    // After a daemon restart the plan comes again, with what has come up meanwhile.
    for (const { name } of this.plan ? plan.services.filter(({ kept }) => kept) : []) {
      this.live?.onEvent({ type: 'service', service: name, status: 'healthy', port: null, elapsedMs: 0 });
    }
    if (this.plan) return;
    this.plan = plan;
    channel.prefixes.add([...plan.services, ...(plan.later ?? [])]);
    channel.print(...startHeading(plan, channel));
    const canRedraw = channel.stream === process.stdout && channel.stream.isTTY && process.env.TERM !== 'dumb';
    if (canRedraw && plan.services.some(({ kept }) => !kept))
      this.live = new (await import('./live-waves.ts')).LiveWaves(plan, channel);
  }
}
