import type { StatusReport } from '@port-daddy/client';
import { errorCode, sleep } from '@port-daddy/system';
import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { Interrupts } from '../terminal/interrupts.ts';
import { print, printJson } from '../terminal/output.ts';
import { daemonLine, portWarnings, stackLines } from '../views/status-table.ts';

interface StatusOptions extends ProjectOptions {
  all?: boolean;
  watch?: boolean;
}

const REFRESH_MS = 500;

function render(report: StatusReport): string[] {
  const { daemon, stacks, project, context = null, root = '', services = [], drift, configError = null } = report;
  if (stacks) {
    const each = stacks.flatMap((stack) => ['', ...stackLines(stack, true)]);
    return [daemonLine(daemon), ...(each.length > 0 ? each : ['No stack is running.']), ...portWarnings(daemon)];
  }
  const stack = {
    project: project ?? '',
    context,
    root,
    services,
    configError,
    drift: drift ?? { changed: [], removed: [] },
  };
  return [...stackLines(stack, false), ...portWarnings(daemon)];
}

/** Everything but the clocks. */
function essence(report: StatusReport): string {
  return JSON.stringify(report, (key, value) => (key === 'uptimeMs' || key === 'lastCheckMs' ? undefined : value));
}

/** Redraws on a terminal. Elsewhere it prints a new report, or a line of JSON, whenever something changes. */
async function watch(ask: () => Promise<StatusReport>, json: boolean): Promise<void> {
  const interrupts = new Interrupts();
  const redraws = process.stdout.isTTY && !json;
  let shown = '';
  while (!interrupts.signal.aborted) {
    const report = await ask();
    if (redraws) {
      const lines = render(report).join('\n').split('\n');
      const room = (process.stdout.rows || 24) - 2;
      const visible =
        lines.length > room ? [...lines.slice(0, room), `... and ${lines.length - room} more lines`] : lines;
      process.stdout.write(`${shown ? '' : '\x1b[2J'}\x1b[H${visible.join('\x1b[K\n')}\x1b[K\n\x1b[J`);
    } else if (essence(report) !== shown) print(...(json ? [JSON.stringify(report)] : [...render(report), '']));
    shown = essence(report);
    await interrupts.during(sleep(REFRESH_MS, interrupts.signal));
  }
}

export async function status(options: StatusOptions): Promise<void> {
  const client = connect();
  const request = { ...targetOf(options), all: options.all };
  if (options.watch) {
    return watch(() => client.status(request), options.json === true).catch((error) => {
      if (errorCode(error) !== 'DAEMON_STOPPED') throw error;
      process.stderr.write('The daemon was stopped.\n');
    });
  }
  // Asking whether the daemon runs must not start it.
  if (!client.connection.mayHaveServices() && !(await import('@port-daddy/config')).configFileFor(request)) {
    return options.json
      ? printJson({ daemon: null, stacks: [] })
      : print('The daemon is not running. It starts with pd up, or with pd start.');
  }
  const report = await client.status(request);
  if (options.json) printJson(report);
  else print(...render(report));
}
