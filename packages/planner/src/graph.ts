import { alg, Graph } from '@dagrejs/graphlib';
import { PortDaddyError } from '@port-daddy/system';

export interface Node {
  name: string;
  needs: readonly string[];
}

/** The `needs` of a set of services. Results keep the order in which the services were given. */
export class DependencyGraph {
  // Edges run from a service to what it needs. graphlib keeps nodes in plain objects, where a name such as
  // `constructor` breaks it, so nodes are indexes.
  private readonly graph = new Graph();
  private readonly ids = new Map<string, string>();
  readonly names: readonly string[];

  /** A need that is not among the nodes is left out. */
  constructor(nodes: Iterable<Node>) {
    const all = [...nodes];
    this.names = all.map(({ name }) => name);
    for (const [index, name] of this.names.entries()) {
      this.ids.set(name, `n${index}`);
      this.graph.setNode(`n${index}`);
    }
    for (const [index, { needs }] of all.entries()) {
      for (const need of this.idsOf(needs)) this.graph.setEdge(`n${index}`, need);
    }
  }

  /** One path such as `[a, b, a]` for each knot of services that need each other. */
  cycles(): string[][] {
    return alg.findCycles(this.graph).map((component) => {
      const knot = this.namesOf(component);
      const path: string[] = [];
      for (let name = knot[0]; name !== undefined; name = this.needsOf(name).find((need) => knot.includes(need))) {
        if (path.includes(name)) return [...path.slice(path.indexOf(name)), name];
        path.push(name);
      }
      return path;
    });
  }

  needsOf(name: string): string[] {
    return this.neighbours(name, 'successors');
  }

  dependentsOf(name: string): string[] {
    return this.neighbours(name, 'predecessors');
  }

  /** These services and everything that they need. */
  withNeeds(names: Iterable<string>): string[] {
    return this.reach(names, 'successors');
  }

  /** These services and everything that needs them. */
  withDependents(names: Iterable<string>): string[] {
    return this.reach(names, 'predecessors');
  }

  /** Groups services so that each stands one wave after the last of its needs. */
  waves(names: Iterable<string> = this.names): string[][] {
    if (!alg.isAcyclic(this.graph)) throw new PortDaddyError('Circular dependency detected.', 'CIRCULAR_NEEDS', 422);
    const depth = new Map<string, number>();
    for (const id of alg.topsort(this.graph).reverse()) {
      depth.set(id, Math.max(0, ...(this.graph.successors(id) ?? []).map((need) => (depth.get(need) ?? 0) + 1)));
    }
    const waves: string[][] = [];
    for (const id of this.idsOf(names)) {
      const level = depth.get(id) ?? 0;
      waves[level] ??= [];
      waves[level].push(id);
    }
    return waves.flatMap((wave) => [this.namesOf(wave)]);
  }

  private neighbours(name: string, direction: 'successors' | 'predecessors'): string[] {
    return this.namesOf(this.idsOf([name]).flatMap((id) => this.graph[direction](id) ?? []));
  }

  private reach(names: Iterable<string>, direction: 'successors' | 'predecessors'): string[] {
    const reached = new Set(this.idsOf(names));
    for (const id of reached) for (const next of this.graph[direction](id) ?? []) reached.add(next);
    return this.namesOf(reached);
  }

  private idsOf(names: Iterable<string>): string[] {
    return [...new Set(names)].flatMap((name) => this.ids.get(name) ?? []);
  }

  private namesOf(ids: Iterable<string>): string[] {
    const indexes = [...ids].map((id) => Number(id.slice(1))).sort((a, b) => a - b);
    return indexes.flatMap((index) => this.names[index] ?? []);
  }
}
