import type { StartEvent } from '@port-daddy/client';
import { errorCode } from '@port-daddy/system';
import { type StackViewOptions, showStack } from '@port-daddy/tui';
import { openInBrowser } from '../browser.ts';
import { connect, launchTargetOf } from '../daemon-access.ts';
import { type ProjectOptions, type SelectionOptions, selectionOf } from '../definitions/options.ts';
import { StackSession } from '../stack-session.ts';
import { Channel } from '../terminal/channel.ts';
import { assertFullScreen } from '../terminal/full-screen.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { colourOf } from '../terminal/prefixes.ts';
import { wantsColour } from '../terminal/style.ts';
import { printEvent } from '../views/events.ts';

/** Returns false if it ended because the daemon was stopped. */
async function show(options: Omit<StackViewOptions, 'colour' | 'colourOf' | 'open'>): Promise<boolean> {
  try {
    await showStack({ ...options, colour: wantsColour(process.stdout), colourOf, open: openInBrowser });
    return true;
  } catch (error) {
    if (errorCode(error) !== 'DAEMON_STOPPED') throw error;
    process.stdout.write('The daemon was stopped, and every service with it.\n');
    return false;
  }
}

export async function ui(options: ProjectOptions): Promise<void> {
  assertFullScreen('pd ui', 'pd status --watch and pd logs -f');
  const [client, target] = [connect(), launchTargetOf(options)];
  const start = (services: string[], signal: AbortSignal) => client.up({ ...target, services }, () => {}, signal);
  await show({ client, target, start, stopsOnQuit: false, signal: new Interrupts().signal });
}

export async function upWithUi(
  names: string[],
  options: ProjectOptions & SelectionOptions & { eager?: boolean; lazy?: boolean },
): Promise<void> {
  assertFullScreen('pd up --ui', 'plain pd up');
  const [client, target, interrupts] = [connect(true), launchTargetOf(options), new Interrupts()];
  const channel = new Channel(process.stdout);
  const request = { ...target, ...selectionOf(names, options), eager: options.eager, lazy: options.lazy };
  const session = new StackSession(client, request, interrupts, 'attached');
  let view: Promise<boolean> | undefined;

  // What comes before the plan, such as a scan, a warning or an error, stays on the ordinary screen.
  const onEvent = (event: StartEvent) => {
    if (view) return;
    if (event.type !== 'plan') return printEvent(event, channel);
    channel.prefixes.add(event.services);
    const start = (services: string[], signal: AbortSignal) => session.add(services, signal);
    view = show({ client, target, start, stopsOnQuit: true, signal: interrupts.signal });
    view.catch(() => {}).then(() => interrupts.interrupt());
  };
  try {
    const result = await session.start(onEvent, false);
    if (result && !result.ok) process.exitCode = 1;
  } catch (error) {
    interrupts.interrupt();
    if ((await view) === false) return;
    throw error;
  }
  if ((await view) === false) return;
  if (!(await session.release(channel)) && view)
    channel.print('Nothing that this command started was still running. To stop the whole stack: pd down');
}
