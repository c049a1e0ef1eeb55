import { conventionsOf } from '../ecosystems/all.ts';
import { escapeDollars } from '../files/interpolate.ts';
import type { Address } from '../model/address.ts';
import { addressOf, companion, FOR_TESTS, isLocal, upperKey } from '../model/address.ts';
import type { ComposeService } from '../model/container.ts';
import { infrastructure } from '../model/infrastructure.ts';
import { programNamed } from '../model/names.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { NAMES_THE_PAGE } from './front-ends.ts';
import { fixPortFor } from './ports.ts';
import type { ProgramSettings } from './settings.ts';
import { proxyPorts } from './source-settings.ts';
import type { Stack, Wire } from './stack.ts';

/** Addresses that a program hands to browsers or checks requests against. It never calls them. */
export const LINK =
  /CORS|(?<!(API|BACKEND)_)ORIGIN|CALLBACK|REDIRECT|ALLOWED|WHITELIST|TRUSTED|RETURN|LINK|DOMAIN|WEBHOOK_URL|ISSUER/;
/** An application runs without what only watches it. */
export const OBSERVER = /jaeger|zipkin|grafana|prometheus|loki|tempo\b|\bseq\b|\botel|opentelemetry/;
const ONLY_OBSERVES = new RegExp(`OTEL|OTLP|TRAC(E|ING)|TELEMETRY|METRICS|admin|${OBSERVER.source}`);
export const CALLED = /API|BACKEND|SERVER|GRAPHQL|GQL|SERVICE|PROXY|ENDPOINT/;
const OWN_ADDRESS = /^((APP|SERVER|HTTP|LISTEN|BIND|GRPC)_)?(HOST(NAME)?|ADDR(ESS)?)$|^ASPNETCORE_|^KESTREL|^URLS$/;
const DECORATION =
  /^(VITE|NEXT_PUBLIC|NUXT_PUBLIC|NUXT|REACT_APP|VUE_APP|EXPO_PUBLIC|PUBLIC)_|(_(BASE|INTERNAL|PUBLIC|CLIENT|HTTP|GRPC|PROXY))*_(URL|URI|ENDPOINT|ADDR|ADDRESS|HOST|TARGET|BASE|ORIGIN)$/g;
const LOCAL_URL = /\b(?:http|ws):\/\/(?:localhost|127\.0\.0\.1):(\d+)/g;

/** Works out which of the repository's own programs a program calls, and wires its variables to them. */
export class ProgramNeeds {
  /** Where others look for the programs that state no port themselves. */
  readonly expected = new Map<Program, number>();
  private readonly listening: Program[];

  constructor(
    private readonly stack: Stack,
    programs: readonly Program[],
    private readonly containers: ReadonlyMap<ComposeService, Program | undefined>,
  ) {
    this.listening = programs.filter(({ port, provides }) => port !== 'none' && !provides);
  }

  /** With `surest`, only settings whose names say that they are called. */
  infer(program: Program, settings: ProgramSettings, surest: boolean): void {
    for (const setting of settings.all) {
      // A list in JSON counts by its first address.
      const address = addressOf({ ...setting, value: setting.value.replace(/^\[\s*"([^"]*)".*/, '$1') }, settings.all);
      const key = upperKey(setting);
      if (!address || OWN_ADDRESS.test(key) || !/^(https?|wss?|grpc|lb|)$/.test(address.scheme ?? '')) continue;
      if (CALLED.test(key) !== surest || FOR_TESTS.test(key) || infrastructure.some((type) => type.key.test(key)))
        continue;
      const target = this.targetOf(program, key, address);
      if (
        !target ||
        (target === program && key.includes('GRPC')) ||
        (target === program && address.form !== 'url' && address.form !== 'host:port') ||
        (!settings.own.includes(setting) && !settings.reads(setting))
      )
        continue;
      // A default may name the port that the program has itself, for a front end that has since moved.
      const isStale = target === program && program.framework.type === 'server' && !setting.value.includes(',');
      if (isStale && NAMES_THE_PAGE.test(key)) continue;
      const isLink =
        target.framework.type === 'browser' || (target.framework.type === 'fullstack' && !CALLED.test(key));
      const isOptional =
        target.container && (target.container.optional || ONLY_OBSERVES.test(`${key} ${target.framework.id}`));
      if (!LINK.test(key) && !isLink && !isOptional && !setting.value.includes(','))
        this.stack.need(program, target, setting.file, `${setting.key} points to it`);
      if (address.port && isLocal(address.host) && target.usualPorts.length === 0)
        this.expected.set(target, address.port);
      if (address.scheme !== 'lb' && (setting.variable || !isLink))
        this.wire(program, target, setting, address, settings);
    }
  }

  /** A variable with no example value can still name a service: `ORDERS_URL`, or Port Daddy's own `PORT_orders`. */
  inferFromNames(program: Program, settings: ProgramSettings): void {
    const unset = settings.own.filter(({ value }) => !value).map(({ key, file }) => [key, file] as const);
    for (const [name, file] of [...unset, ...settings.mentioned('start-up')]) {
      if (infrastructure.some(({ variables }) => variables.includes(name))) continue;
      const injected = name.match(/^PORT_([a-z]\w*)$/)?.[1];
      // Authentication libraries call an application's own address AUTH_URL.
      const isOwn = program.framework.type === 'fullstack' && name.endsWith('AUTH_URL');
      if (
        !injected &&
        (!name.endsWith('_URL') || isOwn || settings.all.some(({ key, value }) => key === name && value))
      )
        continue;
      const target = programNamed(injected ?? name.replace(DECORATION, ''), this.listening, true);
      if (!target || target === program || target.framework.type === 'browser' || target.container) continue;
      if (!injected && target.framework.type !== 'server' && !CALLED.test(name)) continue;
      this.stack.need(program, target, file, `reads ${name}`);
      if (!injected) this.stack.wire(program, name, target, (refer) => refer(target, 'URL'));
    }
  }

  /** A proxy to `localhost:${process.env.PORT}` means the server's port, and not the bundler's own. */
  inferFromProxyPorts(program: Program, { repo, all }: ProgramSettings): void {
    if (!program.cmd.includes('${PORT}') || program.framework.ownSocket) return;
    const others = this.listening.filter(
      (other) => other !== program && other.framework.type !== 'browser' && !other.container,
    );
    for (const { key, value, file } of proxyPorts(repo, program.dir)) {
      const port = Number(all.find((setting) => setting.key === key)?.value || value);
      const target =
        others.find(({ env }) => env[key] === '${PORT}') ??
        others.find(({ usualPorts }) => usualPorts.includes(port)) ??
        programNamed(key.replace(/_?PORT$/, ''), others) ??
        (others.length === 1 ? others[0] : undefined);
      if (!target) continue;
      this.stack.need(program, target, file, `its proxy goes to ${key}`);
      this.stack.wire(program, key, target, (refer) => refer(target, 'PORT'));
    }
  }

  inferFromClients(program: Program): void {
    for (const [client, server] of conventionsOf(program).clientsAndServers ?? []) {
      const file = program.dependencies.get(client);
      const [target, ...others] = file ? this.listening.filter(({ dependencies }) => dependencies.has(server)) : [];
      if (file && target && others.length === 0) this.stack.need(program, target, file, `depends on ${client}`);
    }
  }

  private onPort(port: number | undefined, key: string): Program | undefined {
    const only = (candidates: Program[]) => {
      const called = candidates.filter(({ framework }) => (framework.type === 'server') === CALLED.test(key));
      return [candidates, called].find((some) => some.length === 1)?.[0];
    };
    const subject = key.replace(DECORATION, '');
    const stated = this.listening.filter(({ usualPorts }) => port && usualPorts.includes(port));
    const named = programNamed(subject, stated.length > 0 ? stated : this.listening);
    if (stated.length > 0) return named ?? only(stated);
    // Something else is known to be there.
    if (
      [...this.containers].some(([{ ports }, program]) => !program && ports.some(({ published }) => published === port))
    )
      return undefined;
    const unstated = this.listening.filter(({ usualPorts }) => usualPorts.length === 0);
    const byDefault = only(unstated.filter(({ framework }) => port && framework.usualPort === port));
    const servers = this.listening.filter(({ framework, container }) => framework.type === 'server' && !container);
    const isGeneric = /^(API|BACKEND|SERVER|GRAPHQL|PROXY)(_(API|\d+))?$/.test(subject);
    return (
      programNamed(subject, this.listening, true) ??
      byDefault ??
      (isGeneric && servers.length === 1 ? servers[0] : undefined)
    );
  }

  private targetOf(program: Program, key: string, { host, port, form }: Address): Program | undefined {
    if (isLocal(host)) return port || form === 'url' ? this.onPort(port, key) : undefined;
    const container = [...this.containers].find(([{ hosts }]) => hosts.includes(host));
    if (container) return this.listening.find((candidate) => candidate === container[1]);
    const others = this.listening.filter((other) => other !== program);
    return host.includes('.') ? undefined : programNamed(host, others, form === 'host');
  }

  private hasVariableFor(program: Program, target: Program, all: readonly Setting[]): boolean {
    return all.some((setting) => {
      const address = setting.variable && addressOf(setting, all);
      return address && this.targetOf(program, upperKey(setting), address) === target;
    });
  }

  private wire(program: Program, target: Program, setting: Setting, address: Address, settings: ProgramSettings): void {
    const { variable, value, secret, file } = setting;
    const { all } = settings;
    const set = (name: string | undefined, wire: Wire) => this.stack.wire(program, name, target, wire);
    const { form, prefix = '', scheme, rest = '', port } = address;
    if (!variable) {
      if (setting.fallback && this.hasVariableFor(program, target, all)) return;
      if (port && isLocal(address.host) && target !== program) fixPortFor(this.stack, target, port, file);
    } else if (form === 'host') {
      set(variable, () => '127.0.0.1');
      const named = variable.replace(/(HOST(NAME)?|SERVER|ADDR(ESS)?)$/i, 'PORT');
      const portVariable =
        companion(setting, /^PORT$/, all)?.variable ?? (settings.mentions(named) ? named : undefined);
      set(portVariable, (refer) => refer(target, 'PORT'));
    } else if (form !== 'url') {
      set(variable, (refer) => `localhost:${refer(target, 'PORT')}`);
    } else if (secret && rest.length > 1) {
      this.stack.note(
        program,
        `${variable} is not wired, because only ${file} has its path. Put it in a .env.example, or set it in "env".`,
      );
    } else if (value.includes(',') || value.startsWith('[')) {
      set(variable, (refer) =>
        escapeDollars(value).replace(LOCAL_URL, (url, usual) => {
          const listed = this.onPort(Number(usual), 'CORS');
          return listed ? refer(listed, 'URL') : url;
        }),
      );
    } else {
      const start = (refer: Parameters<Wire>[0]) =>
        /^http/.test(scheme ?? '')
          ? refer(target, 'URL')
          : `${scheme?.replace('wss', 'ws')}://localhost:${refer(target, 'PORT')}`;
      set(variable, (refer) => prefix + start(refer) + escapeDollars(rest));
    }
  }
}
