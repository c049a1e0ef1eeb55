import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DependencyGraph } from './graph.ts';
import { candidatePorts, planPorts } from './ports.ts';
import { isReservedPort } from './reserved-ports.ts';
import { stopOrder } from './stop-order.ts';

const NAMES = ['constructor', '__proto__', 'toString', '0', '10', 'api', 'db', 'web', 'é', 'a', 'b', 'c'];
const anyNodes = fc
  .shuffledSubarray(NAMES, { minLength: 1 })
  .chain((names) =>
    fc.tuple(
      ...names.map((name) =>
        fc.subarray(names, { maxLength: Math.min(3, names.length) }).map((needs) => ({ name, needs })),
      ),
    ),
  );
const acyclicNodes = anyNodes.map((nodes) =>
  nodes.map(({ name, needs }) => ({ name, needs: needs.filter((need) => NAMES.indexOf(need) < NAMES.indexOf(name)) })),
);
const withSelection = (arbitrary) =>
  arbitrary.chain((nodes) => fc.tuple(fc.constant(nodes), fc.subarray(nodes.map(({ name }) => name))));
const check = (property) => fc.assert(property, { seed: 1, numRuns: 200 });

/** By brute force: whether `from` is, or needs, `to`. */
function reaches(nodes, from, to, seen = []) {
  return (
    from === to ||
    (!seen.includes(from) &&
      nodes.find(({ name }) => name === from).needs.some((need) => reaches(nodes, need, to, [...seen, from])))
  );
}

describe('graph', () => {
  test('each service stands exactly one wave after the last of its needs', () => {
    check(
      fc.property(acyclicNodes, (nodes) => {
        const waves = new DependencyGraph(nodes).waves();
        const waveOf = (name) => waves.findIndex((wave) => wave.includes(name));
        expect(waves.flat()).toHaveLength(nodes.length);
        for (const { name, needs } of nodes) expect(waveOf(name)).toBe(Math.max(-1, ...needs.map(waveOf)) + 1);
      }),
    );
  });

  test('closures hold what is reachable, and nothing else', () => {
    check(
      fc.property(withSelection(anyNodes), ([nodes, chosen]) => {
        const graph = new DependencyGraph(nodes);
        expect(graph.withNeeds(chosen)).toEqual(
          graph.names.filter((name) => chosen.some((from) => reaches(nodes, from, name))),
        );
        expect(graph.withDependents(chosen)).toEqual(
          graph.names.filter((name) => chosen.some((to) => reaches(nodes, name, to))),
        );
      }),
    );
  });

  test('a cycle is reported exactly when there is one, as a real path', () => {
    check(
      fc.property(anyNodes, (nodes) => {
        const cycles = new DependencyGraph(nodes).cycles();
        expect(cycles.length > 0).toBe(
          nodes.some(({ name, needs }) => needs.some((need) => reaches(nodes, need, name))),
        );
        for (const cycle of cycles) {
          expect(cycle.at(-1)).toBe(cycle[0]);
          for (const [index, need] of cycle.slice(1).entries())
            expect(nodes.find(({ name }) => name === cycle[index]).needs).toContain(need);
        }
      }),
    );
  });

  test('a service stops after exactly those that need it, also through services that stay', () => {
    check(
      fc.property(withSelection(acyclicNodes), ([nodes, chosen]) => {
        const waits = [...stopOrder(new DependencyGraph(nodes), chosen)].map(([name, needs]) => ({ name, needs }));
        for (const a of chosen) for (const b of chosen) expect(reaches(waits, a, b)).toBe(reaches(nodes, b, a));
      }),
    );
  });

  test('a stop order never waits in a circle', () => {
    check(
      fc.property(withSelection(anyNodes), ([nodes, chosen]) => {
        const order = [...stopOrder(new DependencyGraph(nodes), chosen)];
        expect(order).toHaveLength(chosen.length);
        for (const [index, [, first]] of order.entries())
          expect(order.slice(0, index).map(([name]) => name)).toEqual(expect.arrayContaining(first));
      }),
    );
  });

  test('a chain of 1,000 is planned', () => {
    const graph = new DependencyGraph(
      Array.from({ length: 1000 }, (_, index) => ({ name: `s${index}`, needs: [`s${index - 1}`] })),
    );
    expect([graph.cycles(), graph.waves().length, stopOrder(graph, graph.names).get('s0')]).toEqual([[], 1000, ['s1']]);
  });
});

describe('ports', () => {
  const portsOf = (names, portRange, context) => {
    const services = new Map(names.map((name) => [name, { name, hasPort: true, extraPorts: [] }]));
    return new Map(
      planPorts({ project: 'shop', portRange, services }, context).map(({ service, port }) => [service, port]),
    );
  };

  test('never change, since teams rely on them', () => {
    expect([
      ...portsOf(['api', 'web'], [3100, 9999]).values(),
      portsOf(['api'], [3100, 9999], 'feature').get('api'),
    ]).toEqual([7560, 6341, 8910]);
  });

  test('are the same however an accent is spelt', () => {
    expect(portsOf(['cafe\u0301'], [3100, 9999]).get('cafe\u0301')).toBe(
      portsOf(['caf\u00e9'], [3100, 9999]).get('caf\u00e9'),
    );
  });

  test('are distinct, usable, and the same for any order of keys', () => {
    check(
      fc.property(fc.shuffledSubarray(NAMES), fc.integer({ min: 4980, max: 6700 }), (names, lowest) => {
        const range = [lowest, lowest + 20];
        const ports = portsOf(names, range);
        expect(portsOf(names.toSorted(), range)).toEqual(ports);
        expect(new Set(ports.values()).size).toBe(names.length);
        for (const port of ports.values())
          expect(port >= range[0] && port <= range[1] && !isReservedPort(port)).toBe(true);
      }),
    );
  });

  test('of two that collide, the first by name keeps the port', () => {
    const range = [4100, 4103];
    check(
      fc.property(fc.subarray(NAMES, { minLength: 2, maxLength: 4 }), (names) => {
        const first = (name) => candidatePorts(`shop:${name}`, range).next().value;
        for (const name of names) {
          if (!names.some((other) => other < name && first(other) === first(name)))
            expect(portsOf(names, range).get(name)).toBe(first(name));
        }
      }),
    );
  });

  test('skip well-known and blocked ports, and leave ephemeral ones for last', () => {
    const all = [...candidatePorts('shop:api', [3100, 40_000])];
    for (const port of [5000, 5432, 6000, 6379, 6667, 7000, 8080, 9876]) expect(all).not.toContain(port);
    expect(all.findIndex((port) => port >= 32_768)).toBe(all.findLastIndex((port) => port < 32_768) + 1);
  });

  test('a range that is too small is refused', () => {
    expect(() => portsOf(['a', 'b'], [5999, 6000])).toThrow('No port is left for shop:b in the range 5999-6000');
  });
});
