import { type Environment, isVariableName, PortDaddyError, RUN_VARIABLE } from '@port-daddy/system';
import { PLACEHOLDER_WORD } from './env-file.ts';
import { expandValue, type Lookup } from './expand.ts';
import { expandCommand } from './expand-command.ts';
import type { FileLayer, PortMap, ServiceConfig, StackConfig, Variables } from './model.ts';
import { getsName, publicUrl, type Site, serviceLabel } from './names.ts';
import { isAddressable, parseReference, portOf, portVariables, type Target, urlOf } from './references.ts';
import { LayerResolver, type MissingVariable } from './resolve.ts';

/** What describes the caller's own shell, and would mislead any other. */
const SHELL_STATE = new Set(['_', 'PWD', 'OLDPWD', 'SHLVL', 'NODE_CHANNEL_FD', RUN_VARIABLE]);
const RUNS_POSTGRES =
  /(^|[\s;&|('"/])pg_ctl(['"\s]|$)|(^|[;&|(]|\bexec\s|\s--\s|=\S*\s)\s*['"]?(\S*\/)?postgres(['"\s]|$)/;

const NAME_AGAIN = /\.localhost(:\d+)?$|\$\{?PUBLIC_URL_/;

export interface ServiceEnvironment {
  /** Defaults, overlaid with the caller's variables and then with `added`. */
  all(defaults?: Variables): Variables;
  /** What the config adds. Throws when a variable is `missing`. */
  added(): Variables;
  /** The service's own `env`, expanded. */
  own: Variables;
  /** The variables that a `${NAME:?message}` asks for in vain. */
  missing: MissingVariable[];
  /** Expands the references in one of the service's commands. */
  command(text: string): string;
  /** Expands one of its `args`, as a value that sees all of its variables. */
  argument(text: string): string;
}

/** Merges variables, later layers winning. With hundreds of keys, a spread takes many times as long. */
export function overlay(...layers: Variables[]): Variables {
  const merged: Variables = Object.create(null);
  for (const layer of layers) for (const name in layer) merged[name] = layer[name] ?? '';
  return merged;
}

export function describeMissing({ name, message, variable }: MissingVariable): string {
  return `${name} is not set${name === variable ? '' : `, and ${variable} needs it`}${message ? `: ${message}` : '.'}`;
}

/** Builds the variables of a stack's services, for one caller and one assignment of ports. */
export class StackEnvironment {
  private readonly caller: Variables = {};
  private readonly injected: Variables;

  constructor(
    private readonly config: StackConfig,
    private readonly ports: PortMap,
    caller: Environment,
    /** Absent while no names are served. */
    private readonly site?: Site,
  ) {
    for (const [name, value] of Object.entries(caller)) {
      if (value !== undefined && isVariableName(name) && !SHELL_STATE.has(name)) this.caller[name] = value;
    }
    this.injected = { ...portVariables(config.services, ports), PORTDADDY_PROJECT: config.project };
  }

  /** The variables of one service, or with none, those that the whole stack shares. */
  of(service?: ServiceConfig, resolving: readonly ServiceConfig[] = []): ServiceEnvironment {
    const identity = service ? this.identity(service) : {};
    const known: Lookup = (name) => {
      if (name === 'PORT') return identity.PORT;
      const { type, target } = parseReference(name, this.config.services) ?? {};
      if (!target || !isAddressable(target)) return undefined;
      if (type === 'PORT') return portOf(target, this.ports)?.toString();
      if (type === 'URL') return this.urlOf(target, resolving);
      if (this.isUsersOwn(name, service)) return undefined;
      return (target.extra === undefined && this.publicUrl(target.service)) || this.urlOf(target, resolving);
    };
    const literal = (variables: Variables): FileLayer => ({ syntax: 'literal', variables });
    const files = this.fileLayers(service);
    const top: FileLayer = { syntax: 'config', variables: this.config.env };
    const mine: FileLayer = { syntax: 'config', variables: service?.env ?? {} };
    const injected = [literal(this.injected), literal(identity)];
    // The injected variables come twice: the top-level `env` can refer to them, and they win over it.
    const resolver = new LayerResolver([literal(this.caller), ...files, ...injected, top, ...injected, mine], known);
    const fromFiles = files.map((layer) => {
      const variables = resolver.expanded(layer);
      // Another service's port is there for references only.
      if (layer.syntax === 'config') delete variables.PORT;
      return variables;
    });
    const shared = [...fromFiles, resolver.expanded(top), this.injected, identity];
    const own = resolver.expanded(mine);
    const { missing } = resolver;
    return {
      own,
      missing,
      added: () => {
        if (missing[0]) throw new PortDaddyError(describeMissing(missing[0]), 'BAD_CONFIG', 422);
        return overlay(...shared, own);
      },
      all: (defaults = {}) => overlay(defaults, this.caller, ...shared, own),
      command: (text) => expandCommand(text, known),
      argument: (text) => expandValue(text, (name) => known(name, false) ?? overlay(this.caller, ...shared, own)[name]),
    };
  }

  url(service: ServiceConfig): string | undefined {
    return this.urlOf({ service }, []);
  }

  publicUrl(service: ServiceConfig): string | undefined {
    const { site, config } = this;
    return site && getsName(service) ? publicUrl(serviceLabel(service.name, config.services), site) : undefined;
  }

  /** A variable called `PUBLIC_URL_x` keeps its value, unless that is only a name again, as `pd env` prints them. */
  private isUsersOwn(name: string, service: ServiceConfig | undefined): boolean {
    const sources = [this.caller, (service ?? this.config).fileEnv, this.config.env, service?.env ?? {}];
    return sources.some((source) => Object.hasOwn(source, name) && !NAME_AGAIN.test(source[name] ?? ''));
  }

  private fileLayers(service: ServiceConfig | undefined): FileLayer[] {
    const { fileEnv } = service ?? this.config;
    const { fileLayers } = service && !service.adHoc ? service : this.config;
    return (fileLayers ?? [{ syntax: 'literal', variables: fileEnv }]).map((layer) => {
      // A key that the user has exported is better than its placeholder.
      const yields = (name: string) => this.caller[name] && layer.variables[name]?.includes(PLACEHOLDER_WORD);
      if (!Object.keys(layer.variables).some(yields)) return layer;
      return {
        ...layer,
        variables: Object.fromEntries(Object.entries(layer.variables).filter(([name]) => !yields(name))),
      };
    });
  }

  private urlOf(target: Target, resolving: readonly ServiceConfig[]): string | undefined {
    const { service } = target;
    // A preset's settings can mention its own URL, which depends on them.
    const settings = () => (resolving.includes(service) ? {} : this.of(service, [...resolving, service]).own);
    return urlOf(target, this.ports, settings);
  }

  private identity(service: ServiceConfig): Variables {
    const variables: Variables = { PORTDADDY_SERVICE: service.name };
    const port = portOf({ service }, this.ports);
    if (port === undefined) return variables;
    variables.PORT = String(port);
    // pg_ctl has no port flag.
    if (service.source.type !== 'remote' && RUNS_POSTGRES.test(service.source.cmd ?? ''))
      variables.PGPORT = String(port);
    return variables;
  }
}
