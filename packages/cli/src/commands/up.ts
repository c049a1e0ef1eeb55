import type { StartEvent, StartResult } from '@port-daddy/client';
import { errorCode } from '@port-daddy/system';
import { connect, launchTargetOf } from '../daemon-access.ts';
import { type ProjectOptions, type SelectionOptions, selectionOf } from '../definitions/options.ts';
import { ForegroundLogs } from '../foreground.ts';
import { StackSession } from '../stack-session.ts';
import { Channel } from '../terminal/channel.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { printJson } from '../terminal/output.ts';
import { StartProgress } from '../views/start-progress.ts';

interface UpOptions extends ProjectOptions, SelectionOptions {
  eager?: boolean;
  lazy?: boolean;
  detach?: boolean;
}

/** Streams logs until the services have ended or the user has had enough. */
async function stayAttached(
  logs: ForegroundLogs,
  result: StartResult,
  interrupts: Interrupts,
  channel: Channel,
): Promise<void> {
  if (channel.stream.isTTY && result.services.some(({ pid, armed }) => pid !== null || armed))
    channel.print('', channel.style.dim('Ctrl-C stops what this command started.'), '');
  const ending = await interrupts.during(logs.untilIdle(result, interrupts.signal));
  if (!ending || !result.ok) return;
  if (ending.failed.length > 0) process.exitCode = 1;
  const failed = `Down: ${ending.failed.join(', ')}. To see why: pd info ${ending.failed[0]}`;
  channel.print('', ending.failed.length > 0 ? channel.style.red(failed) : 'Nothing is running any more.');
}

export async function up(names: string[], options: UpOptions): Promise<void> {
  const detached = Boolean(options.detach || options.json);
  const channel = new Channel(options.json ? process.stderr : process.stdout);
  const interrupts = new Interrupts(!detached);
  const request = {
    ...launchTargetOf(options),
    ...selectionOf(names, options),
    eager: options.eager,
    lazy: options.lazy,
  };
  const session = new StackSession(connect(true), request, interrupts, detached ? 'detached' : 'reading');
  const progress = new StartProgress(channel);
  let logs: ForegroundLogs | undefined;

  const onEvent = async (event: StartEvent) => {
    await progress.onEvent(event);
    const { live } = progress;
    if (event.type !== 'plan' || logs || (detached && !live)) return;
    logs = new ForegroundLogs(session, event, channel);
    // Lines would tear the live waves, so those show only the latest and the rest follow afterwards.
    logs.follow(live && ((service, line) => live.onOutput(service, line)));
  };

  try {
    const result = await session
      .start(onEvent, options.json === true)
      .finally(() => Promise.all([progress.close(), logs?.pause()]));
    if (result && !result.ok) process.exitCode = 1;
    if (result && !detached) await interrupts.during(logs?.catchUp(interrupts.signal) ?? Promise.resolve());
    if (result) progress.printResult(result, true);
    if (result && options.json) printJson(result);
    if (result && detached) return;
    if (result && logs) await stayAttached(logs, result, interrupts, channel);
    // Nothing runs any more, and the daemon ends the session once this process has gone.
    if (!interrupts.signal.aborted) return;

    if (detached) process.exitCode = 1;
    channel.print('');
    const attached = detached ? undefined : logs;
    attached?.follow();
    const stoppedAny = await session
      .release(channel, async () => attached?.catchUp().catch(() => {}))
      .finally(() => attached?.pause());
    if (!stoppedAny && !progress.plan) channel.print('The start was cancelled. No tool is left half fetched.');
    if (!stoppedAny && progress.plan)
      channel.print('These services were started or are needed elsewhere, so they keep running. To stop them: pd down');
  } catch (error) {
    if (errorCode(error) !== 'DAEMON_STOPPED' || detached || !progress.plan) throw error;
    channel.print('', 'The daemon was stopped, and every service with it.');
  }
}
