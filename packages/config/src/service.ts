import path from 'node:path';
import { findPreset } from '@port-daddy/presets';
import { errorMessage, toMilliseconds } from '@port-daddy/system';
import { checkInfrastructureFields, imageSource, presetSource } from './infrastructure.ts';
import { inferKind } from './kind.ts';
import type { MergedService } from './layers.ts';
import type { HealthCheck, ServiceConfig, ServiceSource, Variables } from './model.ts';
import { getsName } from './names.ts';
import type { Report } from './problems.ts';
import { remotePort } from './references.ts';

const DEFAULT_STOP_TIMEOUT = 10;
const OWN_PORT = /\$(PORT\b|\{PORT[}:])/;

export function asVariables(env: MergedService['env']): Variables {
  return Object.fromEntries(Object.entries(env ?? {}).map(([name, value]) => [name, String(value)]));
}

function sourceOf(name: string, entry: MergedService, root: string, report: Report): ServiceSource {
  const { cmd, use, image, remote, task } = entry;
  checkInfrastructureFields(name, entry, report);
  if (remote) {
    if (cmd || use || image || task) {
      report(
        ['remote'],
        `"${name}" is remote, so it cannot also run here.`,
        'Remove "cmd", "use", "image" and "task", or move "remote" to an override.',
      );
    }
    if (remotePort(remote) === undefined) {
      report(
        ['remote'],
        `The "remote" of "${name}" is not a URL with a known port.`,
        'Write it as scheme://host:port.',
      );
    }
    return { type: 'remote', url: remote };
  }
  if (use) return presetSource(name, use, entry, root, report);
  if (image) return imageSource(image, entry, root, report);
  if (!cmd?.trim()) report([], `"${name}" has nothing to run.`, 'Add "cmd", "use", "image" or "remote".');
  return { type: 'command', cmd: cmd ?? '' };
}

function hasPort(name: string, entry: MergedService, report: Report): boolean {
  if (entry.remote) return false;
  if (entry.port && entry.preferPort)
    report(['preferPort'], `"${name}" has both "port" and "preferPort".`, 'Remove one of them.');
  if (entry.image && !entry.use) {
    const portless = entry.task ? 'task' : entry.noPort && 'noPort';
    if (entry.containerPort && portless)
      report(['containerPort'], `"${name}" has both "containerPort" and "${portless}".`, 'Remove one of them.');
    for (const field of ['port', 'preferPort'] as const) {
      if (entry[field] && !entry.containerPort)
        report(
          [field],
          `The "${field}" of "${name}" leads nowhere.`,
          'Add "containerPort", the port that it listens on.',
        );
    }
    return entry.containerPort !== undefined;
  }
  if (!entry.task && !entry.noPort) return true;
  const texts = [entry.cmd, entry.health, entry.shutdownCmd, ...Object.values(entry.env ?? {})];
  const mentioned = texts.some((text) => OWN_PORT.test(String(text)));
  if (entry.noPort && !entry.task && mentioned) return true;
  const reason = entry.task ? 'task' : 'noPort';
  for (const field of ['port', 'preferPort'] as const) {
    if (entry[field]) report([field], `"${name}" has both "${field}" and "${reason}".`, 'Remove one of them.');
  }
  if (entry.use && !entry.task) report(['noPort'], `The preset of "${name}" needs a port.`, 'Remove "noPort".');
  return false;
}

function healthCheck(name: string, entry: MergedService, reachable: boolean, report: Report): HealthCheck | undefined {
  const { health, healthPath, healthLog } = entry;
  if (entry.healthExec && !health && (entry.healthMode ?? 'command') === 'command') return undefined;
  const implied = (health && 'command') || (healthPath && 'http') || (healthLog && 'log') || undefined;
  const mode = entry.healthMode ?? implied;
  const missing = (field: string) =>
    report(
      ['healthMode'],
      `The health mode "${mode}" of "${name}" needs "${field}".`,
      `Add "${field}", or remove "healthMode".`,
    );
  if ((mode === 'http' || mode === 'tcp') && !reachable) {
    const field = entry.healthMode ? 'healthMode' : 'healthPath';
    const remedy = entry.image ? 'Add "containerPort"' : 'Remove "noPort"';
    report([field], `"${name}" has no port to check.`, `${remedy}, or check it with "health" or "healthLog".`);
  }
  switch (mode) {
    case 'http':
      return { mode, path: healthPath ?? '/' };
    case 'command':
      if (!health) missing('health');
      return { mode, command: health ?? '' };
    case 'log':
      if (!healthLog) missing('healthLog');
      if (entry.remote)
        report(['healthLog'], `"${name}" is remote, so it has no output to match.`, 'Use "healthPath" or "health".');
      try {
        new RegExp(healthLog ?? '');
      } catch (error) {
        report(
          ['healthLog'],
          `${errorMessage(error)}.`,
          'Put a backslash before any of ( ) [ ] * + ? that is meant as text.',
        );
      }
      return { mode, pattern: healthLog ?? '' };
    case undefined:
      if (entry.use || entry.image || entry.remote) return undefined;
      return { mode: reachable ? 'tcp' : 'alive' };
    default:
      return { mode };
  }
}

function setUpFields(name: string, entry: MergedService, report: Report): Partial<ServiceConfig> {
  for (const field of ['inputs', 'outputs', 'once'] as const) {
    if (entry[field] && !entry.task)
      report([field], `"${name}" has "${field}", but is not a task.`, `Add "task": true, or remove "${field}".`);
  }
  return {
    ...(entry.inputs && { inputs: [entry.inputs].flat() }),
    ...(entry.outputs && { outputs: [entry.outputs].flat() }),
    ...(entry.once && { once: true }),
  };
}

function terminalField(name: string, entry: MergedService, report: Report): Partial<ServiceConfig> {
  if (!entry.tty) return {};
  if (entry.remote || entry.image || !entry.cmd)
    report(['tty'], `"${name}" has "tty", but runs no command of its own on this machine.`, 'Remove "tty".');
  else if (entry.shutdownCmd) {
    const message = `"${name}" has "tty" and "shutdownCmd", but a daemon would be hung up on when its command ends.`;
    report(['tty'], message, 'Remove one of them.');
  }
  return { tty: true };
}

function lazyFields(service: ServiceConfig, { lazy, idleTimeout }: MergedService, report: Report) {
  const { name } = service;
  if (lazy == null && idleTimeout == null) return {};
  if (!getsName(service)) {
    // An override that makes it remote should not have to repeat that it is not lazy.
    if (lazy && service.source.type !== 'remote') {
      const fix = 'Remove "lazy". With "autostart": false, it starts when a lazy service needs it.';
      report(['lazy'], `"${name}" is lazy, but serves no HTTP, so no request could start it.`, fix);
    }
    return {};
  }
  const idleTimeoutMs = typeof idleTimeout === 'string' ? toMilliseconds(idleTimeout) : (idleTimeout ?? 0) * 1000;
  if (idleTimeout != null && !(idleTimeoutMs > 0))
    report(['idleTimeout'], `The "idleTimeout" of "${name}" is not a duration.`, 'Write it as 90s, 10m or 1h.');
  return { ...(lazy != null && { lazy }), ...(idleTimeoutMs > 0 && { idleTimeoutMs }) };
}

/** An `x-` key is free, so it may hold anything. */
function noteOf(entry: object): Pick<ServiceConfig, 'note'> {
  return 'x-note' in entry && typeof entry['x-note'] === 'string' ? { note: entry['x-note'] } : {};
}

/** Fills in a service's defaults, and reports the fields that contradict each other. Paths start at the service. */
export function normaliseService(
  name: string,
  entry: MergedService,
  root: string,
  fileEnv: Variables,
  report: Report,
): ServiceConfig {
  const source = sourceOf(name, entry, root, report);
  const listens = hasPort(name, entry, report);
  const portNames = Array.isArray(entry.ports) ? entry.ports : Object.keys(entry.ports ?? {});
  const local = source.type !== 'remote';
  const service: ServiceConfig = {
    name,
    source,
    cwd: path.resolve(root, entry.cwd ?? '.'),
    needs: [...new Set(entry.needs)],
    fileEnv,
    env: asVariables(entry.env),
    hasPort: listens,
    fixedPort: listens ? entry.port : undefined,
    extraPorts: local ? [...new Set([...(findPreset(entry.use ?? '')?.ports ?? []), ...portNames])] : [],
    check: entry.task ? undefined : healthCheck(name, entry, listens || !local, report),
    healthTimeout: entry.healthTimeout,
    shutdownCmd: entry.shutdownCmd,
    stopSignal: entry.stopSignal,
    stopTimeout: entry.stopTimeout ?? DEFAULT_STOP_TIMEOUT,
    restart: entry.restart ?? 'on-failure',
    task: entry.task ?? false,
    watch: [entry.watch ?? []].flat(),
    kind: entry.kind ?? inferKind(name, entry),
    tags: entry.tags ?? [],
    ...setUpFields(name, entry, report),
    ...terminalField(name, entry, report),
    ...(listens && entry.firstRequest && { firstRequest: entry.firstRequest }),
    ...(listens && entry.preferPort && { preferPort: entry.preferPort }),
    ...(entry.autostart === false && { autostart: false, ...noteOf(entry) }),
    ...(entry.directScripts === false && source.type === 'command' && { directScripts: false }),
  };
  return { ...service, ...lazyFields(service, entry, report) };
}
