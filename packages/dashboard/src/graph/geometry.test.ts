import fc from 'fast-check';
import { expect, test } from 'vitest';
import { draw } from './geometry.ts';
import { orderWaves } from './order.ts';

const stacks = fc
  .array(fc.array(fc.nat(8), { maxLength: 3 }), { minLength: 1, maxLength: 50, size: 'max' })
  .map((picks) => {
    const services = [];
    for (const [index, wanted] of picks.entries()) {
      const needs = [...new Set(wanted)].flatMap((pick) => services[pick] ?? []);
      const wave = Math.max(0, ...needs.map((need) => need.wave + 1));
      services.push({
        name: ['constructor', '__proto__'][index] ?? `s${index}`,
        needs: needs.map(({ name }) => name),
        wave,
      });
    }
    return services;
  });

test('nodes never overlap or leave the drawing, and each edge runs from a need to its dependent', () => {
  const property = fc.property(stacks, fc.constantFrom(360, 1400), (services, room) => {
    const { nodes, edges, width, height } = draw(services, orderWaves(services), room, (text) => text.length * 8);
    const boxes = [...nodes.values()];
    const overlap = (a, b) =>
      a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);
    expect(boxes.filter((box) => box.x < 0 || box.x + box.width > width || box.y + box.height > height)).toEqual([]);
    expect(edges).toHaveLength(services.flatMap(({ needs }) => needs).length);
    for (const { need, dependent, path } of edges) {
      const [from, to] = [nodes.get(need), nodes.get(dependent)];
      expect(from.x + from.width).toBeLessThan(to.x);
      expect(path).toMatch(
        new RegExp(`^M${from.x + from.width} ${from.y + from.height / 2}H.* ${to.y + to.height / 2}H${to.x}$`),
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 8 });
});

test('a wave is ordered so that edges do not cross', () => {
  const roots = ['a', 'b', 'c'].map((name) => ({ name, needs: [], wave: 0 }));
  const leaves = ['b', 'c', 'a'].map((name) => ({ name: `${name}2`, needs: [name], wave: 1 }));
  const [first, second] = orderWaves([...roots, ...leaves]);
  expect(second.map(({ name }) => name)).toEqual(first.map(({ name }) => `${name}2`));
});
