import { configuredLabel } from '@port-daddy/config';
import type { Registry } from '@port-daddy/registry';
import { never, race, shellQuote } from '@port-daddy/system';
import type { LazyServices } from '../lazy/lazy-services.ts';
import type { Service } from '../service/service.ts';
import { labelOf } from '../service/spec.ts';
import { isActive, statusOf } from '../service/state.ts';
import type { StackDirectory } from '../stack/directory.ts';
import { rootCauses } from '../stack/reports.ts';
import type { Stack } from '../stack/stack.ts';
import { type NamedRun, namedRuns } from './runs.ts';

/** What a request would meet now. Anyone on this machine can ask, so it holds no output, reason or variable. */
export type Destination =
  | { type: 'open'; status: string; port: number; secure: boolean; command?: string }
  | { type: 'armed'; status: 'armed' }
  | { type: 'starting'; status: string; waitsFor: string[]; command: string }
  /** `command` explains it, or starts it. */
  | { type: 'broken' | 'stopped'; status: string; upstream?: string; command: string };

/** What stands behind one host name. */
export interface Route {
  name: string;
  host: string;
  destination(): Destination;
  /** Starts it if it is armed. */
  wake(): void;
  /** Returns once `condition` holds. It is tested whenever the destination may have changed. */
  until(condition: () => boolean, signal: AbortSignal): Promise<void>;
  /** It is in use until the result is called. */
  use(): () => void;
}

/** One checkout's services. Only those that serve HTTP have a host. */
export type Listing = { name: string; host?: string; status: string }[];

const stopped = (name: string) =>
  ({ type: 'stopped', status: 'stopped', command: `pd up ${shellQuote(name)}` }) as const;

function fixedRoute(name: string, host: string, destination: Destination): Route {
  const until = (_: unknown, signal: AbortSignal) => race(signal, never);
  return { name, host, destination: () => destination, wake: () => {}, until, use: () => () => {} };
}

const runRoute = ({ name, host, port }: NamedRun) =>
  fixedRoute(name, host, { type: 'open', status: 'running', port, secure: false });

/** Finds what the names under `.localhost` stand for. It reads no file, so a stranger's request costs little. */
export class Routes {
  constructor(
    private readonly directory: StackDirectory,
    private readonly registry: Registry,
    private readonly lazy: LazyServices,
  ) {}

  find(host: string): Route | undefined {
    const dot = host.indexOf('.');
    const label = host.slice(0, dot);
    const stack = this.stackAt(host.slice(dot + 1));
    const named = [...(stack?.services.values() ?? [])].filter(({ spec }) => labelOf(spec) === label);
    const service = named.find(({ wanted }) => wanted) ?? named[0];
    // A `pd run` can stand in for a service that is stopped or down.
    const run = service && isActive(service.state) ? undefined : this.runs().find((each) => each.host === host);
    if (run) return runRoute(run);
    if (stack && service) return this.serviceRoute(stack, service, host);
    const listed = stack?.listed.find(({ name, port }) => port !== undefined && configuredLabel(name) === label);
    return listed && fixedRoute(listed.name, host, stopped(listed.name));
  }

  list(domain: string): Listing | undefined {
    const stack = this.stackAt(domain);
    const runs = this.runs().filter(({ host }) => host.endsWith(`.${domain}`));
    if (!stack && runs.length === 0) return undefined;
    const rows = new Map<string, Listing[number]>();
    for (const { name, task } of stack?.listed ?? []) if (!task) rows.set(name, { name, status: 'stopped' });
    const shown = stack?.present.length ? stack.present : [...(stack?.services.values() ?? [])];
    for (const { name, spec, state, armed } of shown) {
      const label = labelOf(spec);
      const status = armed ? 'armed' : statusOf(state);
      if (!spec.task || state.phase === 'down') rows.set(name, { name, host: label && `${label}.${domain}`, status });
    }
    for (const { name, host } of runs) rows.set(name, { name, host, status: 'running' });
    return [...rows.values()];
  }

  private runs(): NamedRun[] {
    return namedRuns(this.registry);
  }

  /** Stacks that are down can share a domain with one that is up. */
  private stackAt(domain: string): Stack | undefined {
    const { sites } = this.directory;
    const stacks = this.directory.all().filter(({ row, services }) => services.size > 0 && sites.take(row) === domain);
    return (stacks.length > 1 && stacks.find(({ holdsIdentity }) => holdsIdentity)) || stacks[0];
  }

  private serviceRoute(stack: Stack, service: Service, host: string): Route {
    return {
      name: service.name,
      host,
      destination: () => this.destinationOf(stack, service),
      wake: () => this.lazy.wake(stack, service),
      until: (condition, signal) => stack.changes.until(condition, signal),
      use: () => this.lazy.use(service),
    };
  }

  private destinationOf(stack: Stack, service: Service): Destination {
    const { name, state, spec, instance, wanted } = service;
    const status = statusOf(state);
    const explain = (about: string) => `pd info ${shellQuote(about)}`;
    // An app that answers with errors has better pages for them than ours.
    if (state.phase === 'running' && !state.crash) {
      const secure = instance?.record?.secure === true;
      return { type: 'open', status, port: spec.port ?? 0, secure, command: explain(name) };
    }
    if (!wanted) return stopped(name);
    if (state.phase === 'running' || state.phase === 'down') return { type: 'broken', status, command: explain(name) };
    if (state.phase === 'blocked') {
      const upstream = rootCauses(stack)(name) ?? state.by;
      return { type: 'broken', status, upstream, command: explain(upstream) };
    }
    const progress = service.armed ? this.lazy.progressOf(service) : 'waking';
    if (progress === undefined) return { type: 'armed', status: 'armed' };
    if (progress === 'failed') return { ...stopped(name), type: 'broken', status: 'unable to start' };
    const needs = state.phase === 'waiting' ? stack.named(stack.graph().withNeeds(spec.needs)) : [];
    const waitsFor = needs.filter((need) => need.state.phase === 'starting').map((need) => need.name);
    return { type: 'starting', status: 'starting', waitsFor, command: `pd logs ${shellQuote(waitsFor[0] ?? name)} -f` };
  }
}
