import type { Box, Drawing } from './geometry.ts';

const DIRECTIONS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The node that an arrow key leads to: the nearest in its column, or the nearest of the next column. */
export function neighbour(nodes: Map<string, Box>, from: string, key: string): string | undefined {
  const [origin, [across = 0, down = 0] = []] = [nodes.get(from), DIRECTIONS[key]];
  if (!origin) return undefined;
  return [...nodes]
    .map(([name, { x, y }]) => ({ name, dx: x - origin.x, dy: y - origin.y }))
    .filter(({ dx, dy }) => (across ? dx * across > 0 : dx === 0 && dy * down > 0))
    .sort((a, b) => Math.abs(a.dx) - Math.abs(b.dx) || Math.abs(a.dy) - Math.abs(b.dy))[0]?.name;
}

/** A service with all that it needs, and with all that needs it. */
export function lineage(edges: Drawing['edges'], name: string) {
  const reach = (from: 'need' | 'dependent', to: 'need' | 'dependent') => {
    const found = new Set([name]);
    for (const member of found) for (const edge of edges) if (edge[from] === member) found.add(edge[to]);
    return found;
  };
  return { needs: reach('dependent', 'need'), dependents: reach('need', 'dependent') };
}
