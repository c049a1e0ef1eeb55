import { type Environment, isVariableName, RUN_VARIABLE } from '@port-daddy/system';
import { expandCommand, expandValue, type Lookup } from './expand.ts';
import type { PortMap, ServiceConfig, StackConfig, Variables } from './model.ts';
import { isAddressable, parseReference, portOf, portVariables, type Target, urlOf } from './references.ts';

/** What describes the caller's own shell, and would mislead any other. */
const SHELL_STATE = new Set(['_', 'PWD', 'OLDPWD', 'SHLVL', 'NODE_CHANNEL_FD', RUN_VARIABLE]);
const RUNS_POSTGRES =
  /(^|[\s;&|('"/])pg_ctl(['"\s]|$)|(^|[;&|(]|\bexec\s|\s--\s|=\S*\s)\s*['"]?(\S*\/)?postgres(['"\s]|$)/;

export interface ServiceEnvironment {
  /** Defaults, overlaid with the caller's variables and then with `added`. */
  all(defaults?: Variables): Variables;
  /** What the config adds. */
  added(): Variables;
  /** The service's own `env`, expanded. */
  own: Variables;
  /** Expands the references in one of the service's commands. */
  command(text: string): string;
}

/** Merges variables, later layers winning. With hundreds of keys, a spread takes many times as long. */
export function overlay(...layers: Variables[]): Variables {
  const merged: Variables = Object.create(null);
  for (const layer of layers) for (const name in layer) merged[name] = layer[name] ?? '';
  return merged;
}

/** Builds the variables of a stack's services, for one caller and one assignment of ports. */
export class StackEnvironment {
  private readonly caller: Variables = {};
  private readonly injected: Variables;

  constructor(
    private readonly config: StackConfig,
    private readonly ports: PortMap,
    caller: Environment,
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
      return type === 'PORT' ? portOf(target, this.ports)?.toString() : this.urlOf(target, resolving);
    };
    const expand = (values: Variables, below: Variables[]) => {
      const lookup: Lookup = (name) =>
        known(name, false) ?? [this.caller, ...below].findLast((layer) => Object.hasOwn(layer, name))?.[name];
      return Object.fromEntries(Object.entries(values).map(([name, text]) => [name, expandValue(text, lookup)]));
    };
    const fromFiles = (service ?? this.config).fileEnv;
    const shared = [fromFiles, expand(this.config.env, [fromFiles, this.injected, identity]), this.injected, identity];
    const own = expand(service?.env ?? {}, shared);
    return {
      own,
      added: () => overlay(...shared, own),
      all: (defaults = {}) => overlay(defaults, this.caller, ...shared, own),
      command: (text) => expandCommand(text, known),
    };
  }

  url(service: ServiceConfig): string | undefined {
    return this.urlOf({ service }, []);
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
