import type { ServiceInfo } from '@port-daddy/client';
import type { HealthCheck, Variables } from '@port-daddy/config';
import { FIRST_START_TIMEOUT, prepareImage, preparePreset } from '@port-daddy/presets';
import { describePortOwner, isDirectory, isPortFree, LOOPBACK, PortDaddyError, resolveHome } from '@port-daddy/system';
import type { Probe } from '../health/probes.ts';
import type { ServiceSpec } from './spec.ts';

/** How a service runs on this machine, with its preset resolved. Stored, so fields may only be added. */
export interface Launch {
  cmd: string;
  /** What the preset adds to the variables. */
  env: Variables;
  /** Absent for a task. */
  check?: HealthCheck & { port?: number };
  shutdownCmd?: string;
  /** Removes what lives outside the process tree, such as a container, however the processes ended. */
  cleanupCmd?: string;
  stopSignal: NodeJS.Signals;
  stopsItsChildren?: boolean;
  healthTimeout?: number;
  /** Changes when a preset's data is new. */
  dataId?: string;
  /** For a command that names a package script. */
  ran?: ServiceInfo['ran'];
}

export function portsOf({ port, extraPorts }: ServiceSpec): number[] {
  return [...(port === undefined ? [] : [port]), ...Object.values(extraPorts)];
}

export async function resolveLaunch(
  spec: ServiceSpec,
  dataDir: string,
  signal: AbortSignal,
  notice?: (message: string) => void,
): Promise<Launch> {
  const { source, check, shutdownCmd, stopSignal, healthTimeout } = spec;
  const { name, id, cwd, env, peers, stopTimeout } = spec;
  const request = { name, id, cwd, env, peers, stopTimeout, dataDir, signal, notice };
  const place = () => ({ port: spec.port ?? 0, ports: spec.extraPorts, homeDir: resolveHome().dir });
  if (source.type === 'image') {
    const { pulls, ...container } = await prepareImage({ ...source, ...request, ...place() });
    // A published port accepts at once, and a client stays running while it pulls.
    const ownCheck = check && check.mode !== 'tcp' && check.mode !== 'alive' ? check : container.check;
    const hasLimit = healthTimeout !== undefined || !spec.task;
    return {
      ...container,
      check: spec.task ? undefined : ownCheck,
      shutdownCmd,
      stopSignal: stopSignal ?? 'SIGTERM',
      healthTimeout: pulls && hasLimit ? FIRST_START_TIMEOUT + (healthTimeout ?? 0) : healthTimeout,
    };
  }
  if (source.type !== 'preset' || source.cmd) {
    const cmd = source.type === 'remote' ? '' : (source.cmd ?? '');
    const fallback = spec.task ? undefined : ({ mode: 'tcp' } as const);
    return { cmd, env: {}, check: check ?? fallback, shutdownCmd, stopSignal: stopSignal ?? 'SIGTERM', healthTimeout };
  }
  const preset = await preparePreset({ ...source, ...request, ...place() });
  return {
    cmd: preset.cmd,
    env: preset.env,
    cleanupCmd: preset.cleanupCmd,
    check: check ?? preset.check,
    shutdownCmd: shutdownCmd ?? preset.shutdownCmd,
    stopSignal: stopSignal ?? preset.stopSignal ?? 'SIGTERM',
    stopsItsChildren: preset.stopsItsChildren,
    dataId: preset.dataId,
    healthTimeout: healthTimeout ?? preset.healthTimeout,
  };
}

/** A stranger's listener would pass the health check, so the ports must be free beforehand. */
export async function assertCanLaunch(spec: ServiceSpec): Promise<void> {
  if (!isDirectory(spec.cwd)) {
    throw new PortDaddyError(`its folder ${spec.cwd} does not exist`, 'NO_FOLDER', 500, { hint: 'Correct its "cwd".' });
  }
  for (const port of portsOf(spec)) {
    if (await isPortFree(port)) continue;
    const hint = 'Stop that process, or run pd up with no fixed "port" to have a free one assigned.';
    throw new PortDaddyError(`port ${port} is taken by ${await describePortOwner(port)}`, 'PORT_TAKEN', 409, { hint });
  }
}

/** Undefined for the checks that cannot be repeated. */
export function probeFor({ check }: Launch, spec: ServiceSpec, env: () => Variables): Probe | undefined {
  const port = check?.port ?? spec.port ?? 0;
  switch (check?.mode) {
    case 'tcp':
      return { mode: 'tcp', hosts: LOOPBACK, port };
    case 'http':
      return { mode: 'http', hosts: LOOPBACK, port, path: check.path, url: `http://localhost:${port}${check.path}` };
    case 'command':
      return { mode: 'command', command: check.command, cwd: spec.cwd, env: env() };
    default:
      return undefined;
  }
}
