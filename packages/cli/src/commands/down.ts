import { usageError } from '@port-daddy/system';
import { connect, targetOf } from '../daemon-access.ts';
import { type ProjectOptions, type SelectionOptions, selectionOf } from '../definitions/options.ts';
import { Channel } from '../terminal/channel.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { printJson } from '../terminal/output.ts';
import { printStopEvent, printStopResult } from '../views/stop-progress.ts';

interface DownOptions extends ProjectOptions, SelectionOptions {
  cascade?: boolean;
  all?: boolean;
  force?: boolean;
}

export async function down(names: string[], options: DownOptions): Promise<void> {
  const { cascade, all, force, json } = options;
  const selection = selectionOf(names, options);
  const selects = selection.services.length + selection.tags.length > 0;
  if (all && selects) throw usageError('--all stops every stack, so it takes no services or tags.');
  const client = connect();
  const channel = new Channel(json ? process.stderr : process.stdout);
  const request = { ...targetOf(options), ...selection, cascade, all, force };
  // The stop is under way already, so Ctrl-C can only mean hurry.
  const interrupts = new Interrupts(false);
  interrupts.signal.addEventListener('abort', () => channel.print('Still stopping. Ctrl-C again kills what is left.'));
  interrupts.onForce = () => void client.down({ ...request, force: true }).catch(() => {});

  const result = await client.down(request, (event) => printStopEvent(event, channel));
  printStopResult(result, !selects, channel);
  if (result.stopped.length === 0)
    channel.print(selects ? 'None of these services is running.' : 'Nothing is running.');
  if (json) printJson(result);
}
