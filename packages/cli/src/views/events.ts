import type { Failure, NoticeEvent, ServiceEvent } from '@port-daddy/client';
import type { Channel } from '../terminal/channel.ts';
import { seconds } from '../terminal/durations.ts';
import { warn } from '../terminal/output.ts';

/** What happened to a service, in a few words. Undefined for what is not worth a line. */
export function describeChange(
  { status, port, elapsedMs, detail, failure, retryInMs, upToDate }: ServiceEvent,
  { style }: Channel,
  remote = false,
): string | undefined {
  const took = elapsedMs === undefined ? '' : style.dim(` (${seconds(elapsedMs)})`);
  switch (status) {
    case 'starting':
      if (remote) return 'Checking the remote...';
      return port === null ? 'Starting...' : `Starting on port ${port}...`;
    case 'healthy':
      return style.green(elapsedMs === undefined ? 'Healthy again' : 'Health check passed') + took;
    case 'completed':
      if (detail) return style.yellow(`Not run: ${detail}`);
      return upToDate ? style.green('Skipped: up to date') : style.green('Completed') + took;
    case 'unhealthy':
      return style.yellow(`Unhealthy: ${detail}`);
    case 'blocked':
      return style.yellow(`Blocked: it needs ${detail}`);
    case 'down':
      return (
        style.red(`DOWN: ${failure?.reason}`) + (retryInMs === undefined ? '' : `; restarting in ${seconds(retryInMs)}`)
      );
    case 'stopped':
      return detail === undefined ? undefined : `Stopped (${detail})`;
    default:
      return undefined;
  }
}

export function printEvent(event: ServiceEvent | NoticeEvent, channel: Channel, remote = false): void {
  const { style, prefixes } = channel;
  if (event.service === undefined && event.type === 'notice') {
    if (event.level === 'warning') warn(event.message);
    else channel.print(event.message);
    return;
  }
  const text =
    event.type === 'service'
      ? describeChange(event, channel, remote)
      : (event.level === 'warning' ? style.yellow : String)(event.message);
  if (text !== undefined) channel.print(`  ${prefixes.of(event.service ?? '')} ${text}`);
}

/** For a command whose stdout is its result. */
export function printAside({ level, message }: NoticeEvent): void {
  if (level === 'warning') warn(message);
  else process.stderr.write(`${message}\n`);
}

/** Why a service failed, what it last said, who waits for it and what to try. */
export function explainFailure(
  { service, reason, lastCheck, output, hint, blocks = [] }: Failure & { service: string; blocks?: string[] },
  channel: Channel,
): string[] {
  const { style } = channel;
  const field = (label: string, text: string | undefined) =>
    text ? [`  ${channel.wrap(`${style.bold(label)} ${text}`, 4)}`] : [];
  return [
    channel.wrap(`${style.red(style.bold(service))} ${style.red(reason)}`),
    ...output.map((line) => `  ${style.dim('|')} ${line}`),
    ...field('Last check:', lastCheck),
    ...field('Blocked:', blocks.join(', ')),
    ...field('Try:', hint ?? `pd logs ${service}`),
  ];
}
