import { findPreset, impliedPort } from '@port-daddy/presets';
import type { PortMap, ServiceConfig, StackConfig, Variables } from './model.ts';

type Services = StackConfig['services'];

/** What a `${PORT_x}`, `${URL_x}` or `${PUBLIC_URL_x}` points to. */
export interface Target {
  service: ServiceConfig;
  /** The name of one of its extra ports. */
  extra?: string;
}

const WEB_PORTS = new Map(Object.entries({ http: 80, ws: 80, https: 443, wss: 443 }));

/** The port that a remote URL states or implies. */
export function remotePort(url: string): number | undefined {
  if (!URL.canParse(url)) return undefined;
  const { port, protocol, hostname } = new URL(url);
  if (!hostname) return undefined;
  const scheme = protocol.slice(0, -1);
  return port ? Number(port) : (WEB_PORTS.get(scheme) ?? impliedPort(scheme));
}

/** Shells drop names with other characters. */
export function variableSuffix(name: string): string {
  return name.replace(/[^A-Za-z0-9_]/gu, '_');
}

/** Everything of a service that a reference can point to, with the text that follows `PORT_` or `URL_`. */
export function targetsOf(service: ServiceConfig): [suffix: string, target: Target][] {
  const own = variableSuffix(service.name);
  const extras = service.extraPorts.map((extra): [string, Target] => [
    `${own}_${variableSuffix(extra)}`,
    { service, extra },
  ]);
  return [[own, { service }], ...extras];
}

export function isAddressable({ service, extra }: Target): boolean {
  return extra !== undefined || service.hasPort || service.source.type === 'remote';
}

const indexes = new WeakMap<Services, Map<string, Target>>();

function targetIndex(services: Services): Map<string, Target> {
  let index = indexes.get(services);
  if (!index) {
    const all = [...services.values()].flatMap(targetsOf);
    // A portless service must not hide one with a port whose variable it shares.
    index = new Map([...all, ...all.filter(([, target]) => isAddressable(target))]);
    indexes.set(services, index);
  }
  return index;
}

/** Splits `PORT_api`, `URL_api` or `PUBLIC_URL_api`, and finds its service. Undefined for any other name. */
export function parseReference(
  name: string,
  services: Services,
): { type: string; text: string; target?: Target } | undefined {
  const [, type, text] = name.match(/^(PORT|URL|PUBLIC_URL)_([^\s:]+)$/) ?? [];
  return type && text ? { type, text, target: targetIndex(services).get(variableSuffix(text)) } : undefined;
}

export function portOf({ service, extra }: Target, ports: PortMap): number | undefined {
  if (service.source.type === 'remote') return remotePort(service.source.url);
  const assigned = ports.get(service.name);
  return extra === undefined ? assigned?.main : assigned?.extra[extra];
}

/** `settings` gives the expanded `env` of a preset service, on which its URL can depend. */
export function urlOf(target: Target, ports: PortMap, settings: () => Variables): string | undefined {
  const { source, name } = target.service;
  if (source.type === 'remote') return source.url;
  const port = portOf(target, ports);
  if (port === undefined) return undefined;
  if (source.type !== 'preset' || target.extra !== undefined) return `http://localhost:${port}`;
  return (
    findPreset(source.use)?.url({ ...source, port, ports: ports.get(name)?.extra ?? {}, settings: settings() }) ??
    `http://localhost:${port}`
  );
}

/** `PORT_<service>` for every service that has a port. */
export function portVariables(services: Services, ports: PortMap): Variables {
  const variables: Variables = {};
  for (const [suffix, target] of targetIndex(services)) {
    const port = portOf(target, ports);
    if (port !== undefined) variables[`PORT_${suffix}`] = String(port);
  }
  return variables;
}
