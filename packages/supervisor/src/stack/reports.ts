import type { ServiceReport, ServiceStatus, StackReport } from '@port-daddy/client';
import type { StackConfig } from '@port-daddy/config';
import { onDemandServices } from '@port-daddy/planner';
import { redactUrls } from '@port-daddy/system';
import { withHttps } from '../health/https.ts';
import type { Service } from '../service/service.ts';
import type { SpecBuilder } from '../service/spec.ts';
import { isReady, statusOf, troubleOf } from '../service/state.ts';
import type { StackView } from './directory.ts';
import type { Stack } from './stack.ts';

/** Finds for each service the deepest one among its needs that is not well. */
export function rootCauses(stack: Stack): (name: string) => string | undefined {
  const known = new Map<string, string | undefined>();
  const causeOf = (name: string): string | undefined => {
    if (known.has(name)) return known.get(name);
    known.set(name, undefined);
    for (const need of stack.named(stack.services.get(name)?.spec.needs ?? [])) {
      const { state, spec } = need;
      // What a task did stays done, and a service that was stopped is its own cause.
      const unwell = !isReady(state) && !(spec.task && stack.services.get(name)?.state.phase !== 'blocked');
      const cause =
        state.phase === 'stopped' && unwell ? need.name : (causeOf(need.name) ?? (unwell ? need.name : undefined));
      if (cause === undefined) continue;
      known.set(name, cause);
      break;
    }
    return known.get(name);
  };
  return causeOf;
}

function idleReport(
  { name, id, port, kind, url, source }: ReturnType<SpecBuilder['outline']>,
  publicUrl: string | undefined,
): ServiceReport {
  return {
    ...{
      name,
      id,
      port: port ?? null,
      status: 'stopped',
      pid: null,
      uptimeMs: null,
      lastCheckMs: null,
      restarts: 0,
      upstream: null,
    },
    ...{
      kind,
      url: url ? redactUrls(url) : null,
      publicUrl: publicUrl ?? null,
      remote: source.type === 'remote',
      detail: null,
    },
  };
}

export function urlOf({ spec: { url, port }, instance }: Service): string | undefined {
  return url && port !== undefined && instance?.record?.secure ? withHttps(url, [port]) : url;
}

function detailOf(service: Service): string | undefined {
  const { state, lastCheck } = service;
  if (state.phase === 'down') return state.failure.reason + (state.retryInMs === undefined ? '' : '; restarting');
  if (state.phase === 'completed') return state.note && `not run: ${state.note}`;
  const trouble = troubleOf(state);
  if (trouble) return trouble.reason;
  if (service.armed && !service.publicUrl) return 'lazy, but no names are served';
  if (state.phase === 'starting' && service.instance?.building) return `building with ${service.instance.building}`;
  const isChecked = state.phase === 'running' ? !state.healthy : state.phase === 'starting';
  return isChecked && lastCheck && !lastCheck.ok ? lastCheck.detail : undefined;
}

export function serviceReport(service: Service, causeOf: (name: string) => string | undefined): ServiceReport {
  const { state, instance, lastCheck, lastExit, restarts, publicUrl } = service;
  const isUp = instance !== undefined && ['starting', 'running', 'stopping'].includes(state.phase);
  const cause = ['running', 'blocked', 'down'].includes(state.phase) ? causeOf(service.name) : undefined;
  const upstream = cause ?? (state.phase === 'blocked' ? state.by : undefined);
  const status: ServiceStatus = state.phase === 'running' && upstream ? 'unhealthy' : statusOf(state);
  const failure = troubleOf(state);
  const checkedAt = state.phase === 'down' ? lastExit?.at : isUp && lastCheck?.at;
  return {
    ...idleReport({ ...service.spec, url: urlOf(service) }, publicUrl),
    status,
    pid: (isUp && instance.pid) || null,
    uptimeMs: isUp ? Math.max(0, Date.now() - instance.startedAt) : null,
    lastCheckMs: checkedAt ? Math.max(0, Date.now() - checkedAt) : null,
    restarts,
    upstream: upstream ?? null,
    detail: detailOf(service) ?? null,
    ...(failure && { failure }),
    ...(service.lazy && publicUrl && { opensByName: true }),
    ...(service.armed && publicUrl && { armed: true }),
    ...(isUp && instance.record?.run.tty && { tty: true }),
    ...(isUp && instance.prompt !== undefined && { prompt: instance.prompt }),
    ...(state.phase === 'completed' && state.upToDate && { upToDate: true }),
  };
}

export function withUrlChoice(report: ServiceReport, config: StackConfig | undefined): ServiceReport {
  return config?.urls === 'named' && report.publicUrl ? { ...report, opensByName: true } : report;
}

/** Every service of the config, then those that run without being in it. */
export function stackReport({ stack, project, context, config, specs, configError, unread }: StackView): StackReport {
  const causeOf = rootCauses(stack);
  const present = new Map(stack.present.map((service) => [service.name, service]));
  const drift: StackReport['drift'] = { changed: [], removed: [] };
  const services: ServiceReport[] = [];
  const onDemand = new Set(config && onDemandServices(config));
  for (const definition of config?.services.values() ?? []) {
    const service = present.get(definition.name);
    present.delete(definition.name);
    const report = service
      ? serviceReport(service, causeOf)
      : specs && idleReport(specs.outline(definition), specs.environment.publicUrl(definition));
    if (report) services.push(onDemand.has(definition.name) ? { ...report, autostart: false } : report);
    // `pd up` leaves these alone, so it could not apply the difference.
    const isLeftAlone = definition.adHoc || onDemand.has(definition.name) || service?.armed;
    if (
      service &&
      !isLeftAlone &&
      !unread?.has(definition.name) &&
      service.spec.fingerprint !== specs?.fingerprint(definition)
    )
      drift.changed.push(service.name);
  }
  if (config) drift.removed = [...present.keys()];
  const others = config || present.size > 0 ? [...present.values()] : [...stack.services.values()];
  services.push(...others.map((service) => serviceReport(service, causeOf)));
  return {
    project,
    context: context ?? null,
    root: stack.root,
    services: services.map((report) => withUrlChoice(report, config)),
    drift,
    configError: configError?.message ?? null,
  };
}
