import { usageError } from '@port-daddy/system';
import { connect, launchTargetOf } from '../daemon-access.ts';
import { type ProjectOptions, type SelectionOptions, selectionOf } from '../definitions/options.ts';
import { Channel } from '../terminal/channel.ts';
import { printJson } from '../terminal/output.ts';
import { StartProgress } from '../views/start-progress.ts';
import { restartDaemon } from './daemon.ts';

interface RestartOptions extends ProjectOptions, SelectionOptions {
  cascade?: boolean;
  stack?: boolean;
  daemon?: boolean;
}

export async function restart(names: string[], options: RestartOptions): Promise<void> {
  const selection = selectionOf(names, options);
  const selects = selection.services.length + selection.tags.length > 0;
  if ([selects, options.stack, options.daemon].filter(Boolean).length > 1)
    throw usageError('Name services, or give --stack, or give --daemon: only one of the three.');
  if (!selects && !options.stack) {
    if (options.cascade) throw usageError('--cascade needs a service, as in: pd restart api --cascade');
    return restartDaemon(options);
  }

  const progress = new StartProgress(new Channel(options.json ? process.stderr : process.stdout));
  // The restart goes on in the daemon; only the cursor that the live view hid must come back.
  process.once('SIGINT', () => void progress.close().then(() => process.kill(process.pid, 'SIGINT')));
  const request = { ...launchTargetOf(options), ...selection, cascade: options.cascade };
  const result = await connect(true)
    .restart(request, (event) => progress.onEvent(event))
    .finally(() => progress.close());
  const urls = result.urls?.filter((app) => result.services.some(({ name }) => name === app.name));
  progress.printResult({ ...result, urls, skipped: [], onDemand: [] });
  if (options.json) printJson(result);
  if (!result.ok) process.exitCode = 1;
}
