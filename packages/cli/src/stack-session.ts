import { randomUUID } from 'node:crypto';
import type {
  LogEvent,
  LogsRequest,
  Session,
  StackClient,
  StartEvent,
  StartResult,
  UpRequest,
} from '@port-daddy/client';
import { errorCode } from '@port-daddy/system';
import type { Channel } from './terminal/channel.ts';
import type { Interrupts } from './terminal/interrupts.ts';
import { printStopEvent, printStopResult } from './views/stop-progress.ts';

/** One command's hold on the services that it asks for. */
export class StackSession {
  private readonly session: Session;

  /** A detached session leaves its services running once they have started, also when this process dies. */
  constructor(
    private readonly client: StackClient,
    private readonly request: UpRequest,
    private readonly interrupts: Interrupts,
    mode: 'detached' | 'attached' | 'reading',
  ) {
    this.session = {
      id: randomUUID(),
      pid: mode === 'detached' ? undefined : process.pid,
      readsLogs: mode === 'reading',
    };
  }

  /** Scans first when there is no config. Gives undefined when interrupted. */
  async start(onEvent: (event: StartEvent) => unknown, quietScan: boolean): Promise<StartResult | undefined> {
    const { client, interrupts, request, session } = this;
    const up = () => interrupts.during(client.up({ ...request, session }, onEvent, interrupts.signal));
    try {
      return await up();
    } catch (error) {
      if (errorCode(error) !== 'NO_CONFIG') throw error;
      await (await import('./commands/scan.ts')).scan(undefined, { quiet: quietScan });
      if (!quietScan) process.stdout.write('\n');
      return up();
    }
  }

  /** Starts more under the same hold. With no names, what was first asked for. */
  add(services: string[], signal: AbortSignal): Promise<StartResult> {
    const { client, request, session } = this;
    return client.up({ ...request, ...(services.length > 0 && { services, tags: [] }), session }, () => {}, signal);
  }

  logs(request: Omit<LogsRequest, 'cwd'>, onEvent: (event: LogEvent) => unknown, signal?: AbortSignal) {
    const { cwd, config, branch, env } = this.request;
    return this.client.logs({ cwd, config, branch, env, session: this.session.id, ...request }, onEvent, signal);
  }

  /** Stops what no one else holds. One more Ctrl-C meanwhile turns that into SIGKILL. Returns whether it stopped any. */
  async release(channel: Channel, beforeResult: () => Promise<void> = async () => {}): Promise<boolean> {
    const request = { cwd: this.request.cwd, session: this.session.id };
    this.interrupts.onForce = () => void this.client.down({ ...request, force: true }).catch(() => {});
    const result = await this.client.down(request, (event) => printStopEvent(event, channel));
    await beforeResult();
    printStopResult(result, true, channel);
    return result.stopped.length > 0;
  }
}
