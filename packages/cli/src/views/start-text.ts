import type { PlanEvent, StartResult, WebApp } from '@port-daddy/client';
import { count } from '@port-daddy/system';
import type { Channel } from '../terminal/channel.ts';
import { seconds } from '../terminal/durations.ts';
import { table } from '../terminal/table.ts';

const WORTHWHILE_SAVING_MS = 1000;
const WORTHWHILE_SHARE = 0.2;

export function stackLabel({ project, context }: { project: string; context: string | null }): string {
  return context ? `${project}:${context}` : project;
}

/** `dashboard -> api -> postgres, redis`: a service, then its needs, each after all that need it. */
function chain(target: string, { services }: PlanEvent): string {
  const needs = new Map(services.map((service) => [service.name, service.needs]));
  const levels: string[][] = [];
  for (let level = [target]; level.length > 0; level = [...new Set(level.flatMap((name) => needs.get(name) ?? []))])
    levels.push(level);
  const deepest = new Map(levels.flatMap((level, depth) => level.map((name) => [name, depth] as const)));
  return levels.map((level, depth) => level.filter((name) => deepest.get(name) === depth).join(', ')).join(' -> ');
}

export function startHeading(plan: PlanEvent, channel: Channel): string[] {
  const label = channel.style.bold(`[${stackLabel(plan)}]`);
  const kept = plan.services.filter((service) => service.kept).length;
  const rechecked = plan.services.filter((service) => service.rechecked && !service.kept).length;
  const fresh = plan.services.length - kept - rechecked;
  const armed = plan.later?.filter((service) => service.armed).length ?? 0;
  const nothing = armed > 0 ? `Arming ${count(armed, 'service')}...` : 'Nothing to start.';
  const idle = rechecked > 0 ? `Checking ${count(rechecked, 'set-up task')}...` : nothing;
  const action =
    fresh === 0 ? idle : `Starting ${count(fresh, 'service')}${kept > 0 ? ` (${kept} already up)` : ''}...`;
  if (!plan.targets) return [`${label} ${action}`, ''];
  const chains = plan.targets.map((target) => `  ${channel.wrap(chain(target, plan), 4)}`);
  return [channel.wrap(`${label} Resolving dependencies for: ${plan.targets.join(', ')}`), ...chains, '', action, ''];
}

function outcome({ services, skipped, total, ok, failures }: StartResult, { style }: Channel): string {
  const amount = (...statuses: string[]) => services.filter(({ status }) => statuses.includes(status)).length;
  if (services.length === 0) return 'No service starts by itself.';
  const armed = services.filter((service) => service.armed).length;
  if (ok && armed > 0) {
    const started = services.length > armed ? `${count(services.length - armed, 'service')} healthy. ` : '';
    return style.green(`${started}${count(armed, 'service')} will start when opened.`);
  }
  if (ok && skipped.length > 0) return style.green(`${total - skipped.length} of ${total} services started.`);
  if (ok)
    return style.green(
      services.length === 1 ? `1 service ${services[0]?.status}.` : `All ${services.length} services healthy.`,
    );
  const failed = new Set(failures.map(({ service }) => service));
  const well = services.filter(({ name, status }) => ['healthy', 'completed'].includes(status) && !failed.has(name));
  const troubles = [
    [failures.length, 'failed'],
    [amount('blocked'), 'blocked'],
    [armed, 'armed'],
    [amount('stopped', 'stopping') - armed, 'stopped meanwhile'],
  ];
  const listed = troubles.filter(([number]) => number).map((parts) => `, ${parts.join(' ')}`);
  return style.red(`${well.length} of ${count(services.length, 'service')} healthy${listed.join('')}.`);
}

function addressRow({ name, url, publicUrl, opensByName, armed }: WebApp, { style }: Channel): string[] {
  if (!opensByName || !publicUrl) return [name, style.cyan(url)];
  return [name, style.cyan(publicUrl), style.dim(armed ? 'starts when opened' : url)];
}

export function startSummary(result: StartResult, channel: Channel, offersExtras: boolean): string[] {
  const { elapsedMs, eagerSavingMs, onDemand = [], urls = [], notes = [] } = result;
  const skipped = result.skipped.filter((name) => !onDemand.includes(name));
  const total = result.total - onDemand.length;
  const worthwhile = eagerSavingMs >= Math.max(WORTHWHILE_SAVING_MS, elapsedMs * WORTHWHILE_SHARE);
  const time = `Total startup: ${seconds(elapsedMs)}${worthwhile ? ` (--eager would save ${seconds(eagerSavingMs)})` : ''}`;
  const text = [
    outcome({ ...result, skipped, total }, channel),
    ...(skipped.length > 0 ? [`Skipped: ${skipped.join(', ')}.`] : []),
    time,
  ];
  const extras = table(onDemand.map((name) => [name, `pd up ${name}`]));
  const sections = [
    notes.map((note) => channel.wrap(channel.style.yellow(note))),
    offersExtras && extras.length > 0 ? ['Not started, because "autostart" is false:', ...extras] : [],
    table(urls.map((app) => addressRow(app, channel))),
  ];
  return [channel.wrap(text.join(' ')), ...sections.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : []))];
}
