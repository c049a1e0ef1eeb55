import type { DaemonReport, ServiceReport, ServiceStatus, StackReport } from '@port-daddy/client';
import { count } from '@port-daddy/system';
import { span } from '../terminal/durations.ts';
import { columns } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';
import { table, wrapWords } from '../terminal/table.ts';
import { stackLabel } from './start-text.ts';

const HEADINGS = ['Service', 'Port', 'Status', 'Uptime', 'Last Check'];

export function statusWord(status: ServiceStatus): string {
  if (status === 'down') return style.bold(style.red('DOWN'));
  if (status === 'healthy' || status === 'completed') return style.green(status);
  return status === 'stopped' ? style.dim(status) : style.yellow(status);
}

function row({
  name,
  port,
  status,
  uptimeMs,
  lastCheckMs,
  upstream,
  detail,
  restarts,
  remote,
  upToDate,
  autostart,
  failure,
  prompt,
  armed,
  publicUrl,
}: ServiceReport): string[] {
  const notes = [
    upstream ? `upstream: ${upstream}` : (failure?.reason.split(': ', 1)[0] ?? detail),
    prompt !== undefined && `waits for input: pd attach ${name}`,
    remote && 'remote',
    upToDate && 'up to date',
    autostart === false && status === 'stopped' && 'on demand',
    restarts > 0 && !upstream && count(restarts, 'restart'),
  ];
  const note = notes.filter(Boolean).join('; ');
  const [uptime, checked] = [
    uptimeMs === null ? '--' : span(uptimeMs),
    lastCheckMs === null ? '--' : `${span(lastCheckMs)} ago`,
  ];
  const address = publicUrl && (armed || status === 'healthy' || status === 'starting') && style.cyan(publicUrl);
  const last = [note && `(${note})`, address].filter(Boolean).join(' ');
  return [name, String(port ?? '--'), armed ? style.cyan('armed') : statusWord(status), uptime, checked, last];
}

const paragraph = (text: string) => ['', wrapWords(text, columns()).map(style.yellow).join('\n')];

export function stackLines(stack: StackReport, withRoot: boolean): string[] {
  const { services, drift, configError, root } = stack;
  const differences = [
    ...drift.changed.map((name) => `${name} changed`),
    ...drift.removed.map((name) => `${name} was removed`),
  ];
  return [
    `${style.bold(stackLabel(stack))} (${count(services.length, 'service')})${withRoot ? style.dim(`  ${root}`) : ''}`,
    '',
    ...table([
      HEADINGS.map(style.bold),
      HEADINGS.map((heading) => style.dim('-'.repeat(heading.length))),
      ...services.map(row),
    ]),
    ...services.flatMap(({ name, failure }) =>
      failure
        ? paragraph(`${name} ${failure.reason}`).concat(
            wrapWords(`Try: ${failure.hint ?? `pd logs ${name}`}`, columns()),
          )
        : [],
    ),
    ...(differences.length > 0
      ? paragraph(`The running stack differs from the config: ${differences.join(', ')}. Apply it with: pd up`)
      : []),
    ...(configError
      ? [...paragraph('The config does not load, so this is the stack as it was started.'), configError]
      : []),
  ];
}

export function portWarnings({ httpError, proxy }: DaemonReport): string[] {
  const warnings = [
    httpError &&
      `HTTP is off: ${httpError}. Every command still works over the socket; PORTDADDY_PORT picks another port.`,
    proxy?.error &&
      `The names under .localhost are off: ${proxy.error}. All else works. To serve them on another port, set PORTDADDY_PROXY_PORT and run: pd restart`,
  ];
  return warnings.flatMap((warning) => (warning ? paragraph(warning) : []));
}

export function daemonLine({ version, pid, uptimeMs, httpPort, httpError }: DaemonReport): string {
  return `The daemon is running: version ${version}, pid ${pid}, up ${span(uptimeMs)}${httpError ? '' : `, http://localhost:${httpPort}`}`;
}
