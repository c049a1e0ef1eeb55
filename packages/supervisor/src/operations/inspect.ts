import type { EnvReport, HealthReport, ServiceInfo } from '@port-daddy/client';
import { type ServiceConfig, variableSuffix } from '@port-daddy/config';
import { selectedNames } from '@port-daddy/planner';
import { withClients } from '@port-daddy/presets';
import { type ProcessInfo, race, redactUrls, sleep, unique } from '@port-daddy/system';
import { type ToolErrand, toolsetsFor } from '../groundwork/toolsets.ts';
import { httpsVariables, withHttps } from '../health/https.ts';
import { processKey } from '../run/process-table.ts';
import { lastRan } from '../service/direct-scripts.ts';
import { LocalInstance } from '../service/local-instance.ts';
import type { Service } from '../service/service.ts';
import { namesIn, type StackView } from '../stack/directory.ts';
import { rootCauses, serviceReport, stackReport } from '../stack/reports.ts';
import type { Stack } from '../stack/stack.ts';

const EVENT_PATIENCE_MS = 500;
const CPU_SAMPLE_MS = 250;

/** Waits for the exits whose events are still on their way, so that no report shows a dead process as up. */
export async function catchUp(stack: Stack): Promise<void> {
  const isStale = ({ instance, state }: Service) =>
    state.phase === 'running' && instance instanceof LocalInstance && !instance.daemonized && instance.run.seemsEnded();
  const stale = stack.present.filter(isStale);
  if (stale.length === 0) return;
  await race(
    undefined,
    (signal) => stack.changes.until(() => !stale.some(isStale), signal),
    (signal) => sleep(EVENT_PATIENCE_MS, signal),
  );
}

/** Checks a running service now. */
export async function checkHealth(stack: Stack, service: Service): Promise<HealthReport> {
  await catchUp(stack);
  await service.checkNow();
  const { id, port, status, upstream, detail } = serviceReport(service, rootCauses(stack));
  const last = service.state.phase === 'running' ? service.lastCheck : undefined;
  return { id, port, status, latency: `${last?.latencyMs ?? 0}ms`, upstream, detail: detail ?? last?.detail ?? null };
}

async function usage(
  service: Service | undefined,
): Promise<Pick<ServiceInfo, 'cpuPercent' | 'memoryBytes' | 'processes'>> {
  const sample = async (): Promise<[ProcessInfo[], number]> => [
    (await service?.instance?.processes()) ?? [],
    performance.now(),
  ];
  const [before, began] = await sample();
  if (before.length === 0) return { cpuPercent: null, memoryBytes: null, processes: 0 };
  await sleep(CPU_SAMPLE_MS);
  const [after, ended] = await sample();
  const earlier = new Map(before.map((info) => [processKey(info), info.cpuMs]));
  const cpuMs = after.reduce((sum, info) => sum + info.cpuMs - (earlier.get(processKey(info)) ?? 0), 0);
  const memoryBytes = after.reduce((sum, info) => sum + info.memoryBytes, 0);
  return { cpuPercent: Math.round((cpuMs / (ended - began)) * 100), memoryBytes, processes: after.length };
}

/** A service's report, whether it runs, ran once or is only in the config. */
export function reportOf(view: StackView, name: string) {
  namesIn(view, { services: [name] });
  const [former] = view.stack.named([name]).map((service) => serviceReport(service, rootCauses(view.stack)));
  return stackReport(view).services.find((report) => report.name === name) ?? (former as NonNullable<typeof former>);
}

export async function serviceInfo(view: StackView, name: string): Promise<ServiceInfo> {
  const { stack, config, specs } = view;
  const service = stack.services.get(name);
  const measured = await usage(service);
  const report = reportOf(view, name);
  const definition = report.status === 'stopped' ? config?.services.get(name) : undefined;
  const spec = (definition && specs?.spec(definition)) ?? service?.spec;
  const launched = service?.instance?.record?.launch.cmd;
  const cmd = launched ?? (spec?.source.type === 'remote' ? undefined : spec?.source.cmd);
  const ran = service?.instance?.record?.launch.ran ?? (service && !definition ? lastRan.get(service.spec) : undefined);
  const { ok, detail = '', latencyMs = 0 } = service?.lastCheck ?? {};
  return {
    ...report,
    ...measured,
    cmd: cmd === undefined ? null : redactUrls(cmd),
    ...(ran && { ran: { ...ran, command: redactUrls(ran.command) } }),
    cwd: spec?.cwd ?? stack.root,
    needs: spec?.needs ?? [],
    extraPorts: spec?.extraPorts ?? {},
    lastExit: service?.lastExit ?? null,
    lastCheck: ok === undefined ? null : { ok, detail, latencyMs },
    dataDir: spec?.source.type === 'preset' || spec?.source.type === 'image' ? stack.dataDirOf(name) : null,
  };
}

/** What a service gets on top of the caller's environment. For the whole stack: the shared variables and every URL. */
export async function environmentOf(
  view: StackView,
  name: string | undefined,
  errand?: ToolErrand,
): Promise<EnvReport> {
  const { stack, config, specs, configError } = view;
  if (!config || !specs) throw configError;
  if (name !== undefined) selectedNames([...config.services.values()], { services: [name] });
  const named = name === undefined ? undefined : config.services.get(name);
  const toolsets = errand && (await toolsetsFor(config, [named ?? config], errand));
  const running = stack.present.flatMap(({ instance, spec }) => (instance ? spec : []));
  const builder = specs.reaching(running, toolsets);
  const { environment } = builder;
  const secure = stack.securePorts();
  const urlOf = (service: ServiceConfig) => withHttps(environment.url(service) ?? '', secure);
  const plain = builder.environmentOf(named).added();
  const presets = [...config.services.values()].filter(({ source }) => source.type === 'preset');
  // Of two that have the same client, the one that it needs comes first.
  const dataDirs = unique([...(named?.needs ?? []), ...presets.map((preset) => preset.name)]).map((each) =>
    stack.dataDirOf(each),
  );
  const clients = errand && withClients({ ...errand.env, ...plain }, dataDirs);
  const added = { ...plain, ...httpsVariables(plain, secure), ...clients };
  if (named) return { variables: added, url: urlOf(named) || null };
  const urls = [...config.services.values()].flatMap((service) => [
    [`URL_${variableSuffix(service.name)}`, urlOf(service)],
    [`PUBLIC_URL_${variableSuffix(service.name)}`, config.urls === 'named' && environment.publicUrl(service)],
  ]);
  return {
    variables: { ...Object.fromEntries(urls.filter(([, url]) => url)), ...added },
    url: null,
  };
}
