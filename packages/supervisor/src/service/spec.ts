import {
  configuredLabel,
  getsName,
  type HealthCheck,
  type Kind,
  mentionsNames,
  type PortMap,
  type RestartPolicy,
  referencedServices,
  remotePort,
  type ServiceConfig,
  type ServiceEnvironment,
  type Site,
  type StackConfig,
  StackEnvironment,
  serviceLabel,
  type Variables,
} from '@port-daddy/config';
import { serviceIdentity } from '@port-daddy/planner';
import { findPreset, type ImageOptions, type Peer, type PresetOptions, SYSTEM_SETTINGS } from '@port-daddy/presets';
import { compareText, type Environment, shortHash } from '@port-daddy/system';
import type { Toolsets } from '@port-daddy/toolchain';
import { acceptingVariables, callingVariables } from '../names/variables.ts';
import { type SetUp, setUpOf } from '../set-up/definition.ts';

/** Everything needed to run a service, with nothing left to expand. Stored, so fields may only be added. */
export interface ServiceSpec {
  name: string;
  id: string;
  kind: Kind;
  tags: string[];
  needs: string[];
  source:
    | { type: 'command'; cmd: string }
    | ({ type: 'preset'; use: string; image?: string; cmd?: string; settings: Variables } & PresetOptions)
    | ({ type: 'image'; cmd?: undefined; settings: Variables } & ImageOptions)
    | { type: 'remote'; url: string };
  cwd: string;
  env: Variables;
  port?: number;
  extraPorts: Record<string, number>;
  url?: string;
  /** The first part of its name under `.localhost`, or null for none. Read it with `labelOf`. */
  label?: string | null;
  /** For what may run in a container: the services that it may want to reach. */
  peers?: Peer[];
  /** A path that is requested once after each start. */
  firstRequest?: string;
  /** Absent unless it runs on a terminal. */
  tty?: true;
  /** Its package scripts always go through the package manager. */
  directScripts?: false;
  check?: HealthCheck;
  healthTimeout?: number;
  shutdownCmd?: string;
  stopSignal?: NodeJS.Signals;
  stopTimeout: number;
  restart: RestartPolicy;
  task: boolean;
  watch: string[];
  /** Present for a task that is skipped while it is up to date. */
  setUp?: SetUp;
  /** Changes when the service must be restarted to match its config. */
  fingerprint: string;
  /** The definition of a server of `pd run -d`, which no file holds. */
  adHoc?: ServiceConfig;
}

/** A spec of the first release has no `label`. */
export function labelOf({ label, name, source, url }: ServiceSpec): string | undefined {
  if (label !== undefined) return label ?? undefined;
  return source.type !== 'remote' && url?.startsWith('http') ? configuredLabel(name) : undefined;
}

/** Output goes to a file, where Python would hold it back. */
const DEFAULT_VARIABLES = { PYTHONUNBUFFERED: '1' };

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareText(a, b)));
}

interface Circumstances {
  /** That of the stack's identity, such as its branch. */
  context?: string;
  ports: PortMap;
  caller: Environment;
  toolsets?: Toolsets;
  site?: Site;
}

/** Turns a config into specs, for one caller and one assignment of ports. */
export class SpecBuilder {
  readonly environment: StackEnvironment;
  private readonly equipped = new Map<Variables, StackEnvironment>();

  constructor(
    private readonly config: StackConfig,
    private readonly given: Circumstances,
  ) {
    this.environment = new StackEnvironment(config, given.ports, given.caller, given.site);
  }

  /** Tools count as the caller's own, so that a `PATH` of the config builds on theirs. */
  environmentOf(service?: ServiceConfig): ServiceEnvironment {
    const tools = this.given.toolsets?.of(service ?? this.config)?.variables;
    if (!tools) return this.environment.of(service);
    const environment =
      this.equipped.get(tools) ??
      new StackEnvironment(this.config, this.given.ports, { ...this.given.caller, ...tools }, this.given.site);
    this.equipped.set(tools, environment);
    const plain = environment.of(service);
    return { ...plain, added: () => ({ ...tools, ...plain.added() }) };
  }

  /** With the ports that reach these running services, wherever the config has come to put them. */
  reaching(running: ServiceSpec[], toolsets?: Toolsets): SpecBuilder {
    const ports = new Map(this.given.ports);
    for (const { name, port, extraPorts, source } of running) {
      const planned = ports.get(name);
      if (planned && source.type !== 'remote')
        ports.set(name, { main: port ?? planned.main, extra: { ...planned.extra, ...extraPorts } });
    }
    return new SpecBuilder(this.config, { ...this.given, ports, toolsets });
  }

  /** What identifies a service and where it is reached, which is cheap to work out. */
  outline(
    service: ServiceConfig,
  ): Pick<ServiceSpec, 'name' | 'id' | 'kind' | 'port' | 'url'> & { source: { type: string } } {
    const { name, kind, source } = service;
    const port = source.type === 'remote' ? remotePort(source.url) : this.given.ports.get(name)?.main;
    return {
      name,
      id: serviceIdentity(this.config.project, name, this.given.context),
      kind,
      port,
      source,
      url: this.environment.url(service),
    };
  }

  spec(service: ServiceConfig): ServiceSpec {
    const environment = this.environmentOf(service);
    const { all, own, command } = environment;
    const { name, check, tags, needs, cwd, healthTimeout, shutdownCmd, stopSignal, stopTimeout, restart, task, watch } =
      service;
    const expanded = this.sourceOf(service, environment);
    return {
      ...this.outline(service),
      ...{ tags, needs, cwd, healthTimeout, stopSignal, stopTimeout, restart, task, watch },
      source:
        expanded.type === 'command'
          ? { ...expanded, cmd: this.given.toolsets?.command(service, expanded.cmd) ?? expanded.cmd }
          : expanded,
      env: expanded.type === 'image' ? this.engineVariables(all()) : this.withNames(service, all(DEFAULT_VARIABLES)),
      label: getsName(service) ? serviceLabel(name, this.config.services) : null,
      extraPorts: this.given.ports.get(name)?.extra ?? {},
      check: check?.mode === 'command' ? { ...check, command: command(check.command) } : check,
      shutdownCmd: shutdownCmd && command(shutdownCmd),
      setUp: expanded.type === 'command' ? setUpOf(service, this.config, expanded.cmd, own) : undefined,
      fingerprint: this.fingerprint(service),
      adHoc: service.adHoc && { ...service, fileEnv: {} },
      ...((expanded.type === 'image' || expanded.type === 'preset') && { peers: this.peers() }),
      ...(service.tty && { tty: true }),
      ...(service.directScripts === false && { directScripts: false }),
      ...(service.firstRequest && { firstRequest: service.firstRequest }),
    };
  }

  private withNames(service: ServiceConfig, env: Variables): Variables {
    const { site } = this.given;
    if (!site || service.source.type !== 'command') return env;
    const url = this.environment.publicUrl(service);
    return Object.assign(
      env,
      url && acceptingVariables(url, { cmd: service.source.cmd, cwd: service.cwd, env }),
      mentionsNames(service, this.config) &&
        callingVariables(site.scheme === 'https', { cmd: service.source.cmd, env }),
    );
  }

  /** An image service's PATH or HOME is meant for its container. The engine's client keeps the caller's. */
  private engineVariables(variables: Variables): Variables {
    const entries = Object.entries(variables).map(([name, value]) => [
      name,
      SYSTEM_SETTINGS.test(name) ? this.given.caller[name] : value,
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  private peers(): Peer[] {
    return [...this.config.services.values()].flatMap(({ name, source }): Peer | [] => {
      const { main, extra = {} } = this.given.ports.get(name) ?? {};
      const ports = [...(main === undefined ? [] : [main]), ...Object.values(extra)];
      const leadingTo = (port: number | undefined, named: Readonly<Record<string, number>> = {}) => [
        ...(port === undefined ? [] : [port]),
        ...Object.entries(extra).map(([key, outside]) => named[key] ?? outside),
      ];
      if (source.type === 'image')
        return { name, ports, aliases: source.aliases, inside: leadingTo(source.containerPort, source.containerPorts) };
      if (source.type !== 'preset') return source.type === 'command' && ports.length > 0 ? { name, ports } : [];
      const { port, docker } = findPreset(source.use) ?? {};
      const { peerPort = port, ports: named } = docker ?? {};
      return { name, ports, aliases: source.aliases, use: source.use, inside: leadingTo(peerPort, named) };
    });
  }

  private sourceOf(
    { source }: ServiceConfig,
    { all, own, command, argument }: ServiceEnvironment,
  ): ServiceSpec['source'] {
    if (source.type === 'remote') return source;
    if (source.type === 'command') return { ...source, cmd: command(source.cmd) };
    const args = source.args && { args: source.args.map(argument) };
    if (source.type === 'preset') return { ...source, ...args, cmd: source.cmd && command(source.cmd), settings: own };
    const { fileVariables = [], ...options } = source;
    const variables = all();
    const names = [...fileVariables, ...Object.keys(this.config.env)].filter(
      (name) => name !== 'PORT' && !SYSTEM_SETTINGS.test(name),
    );
    const inherited = Object.fromEntries(names.map((name) => [name, variables[name] ?? '']));
    return { ...options, ...args, entrypoint: source.entrypoint?.map(argument), settings: { ...inherited, ...own } };
  }

  /**
   * Covers its definition and the addresses that it uses. The caller's environment stays out, so that another terminal
   * restarts nothing, and so do the ports of services that it never mentions.
   */
  fingerprint(service: ServiceConfig): string {
    const { kind: _kind, tags: _tags, autostart: _autostart, preferPort: _preferPort, ...rest } = service;
    const { lazy: _lazy, idleTimeoutMs: _idleTimeoutMs, note: _note, needs, ...definition } = rest;
    const used = [service.name, ...needs, ...referencedServices(service, this.config)].map((name) => {
      const { source, env } = this.config.services.get(name) ?? {};
      const address =
        source?.type === 'preset'
          ? [source.use, env, ...(source.replicaSet ? [source.replicaSet] : [])]
          : source?.type === 'remote' && source.url;
      return [name, [this.given.ports.get(name), address]];
    });
    const parts = [this.config.project, this.config.env, definition, needs.toSorted(), Object.fromEntries(used)];
    const site = mentionsNames(service, this.config) ? [this.given.site] : [];
    return shortHash(JSON.stringify([...parts, ...site], sortKeys), 16);
  }
}
