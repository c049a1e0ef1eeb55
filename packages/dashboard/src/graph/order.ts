import { Graph, layout } from '@dagrejs/dagre';

export interface Vertex {
  name: string;
  needs: string[];
  wave: number;
}

/** A place in a wave: of a service, or of the one line that carries its edges through to later waves. */
export interface Slot {
  name: string;
  passing: boolean;
}

export const slotKey = (name: string, wave: number) => `${wave}:${name}`;

/** Past this, ordering would hold up the page, and the config's order stands. */
const MOST_EDGES = 600;

/** The slots of each wave from top to bottom, in an order with few crossing edges. */
export function orderWaves(services: Vertex[]): Slot[][] {
  const waveOf = new Map(services.map(({ name, wave }) => [name, wave]));
  const waves: Slot[][] = Array.from({ length: Math.max(-1, ...waveOf.values()) + 1 }, () => []);
  const graph = new Graph().setGraph({ rankdir: 'LR' }).setDefaultEdgeLabel(() => ({}));
  const add = (name: string, wave: number) => {
    const key = slotKey(name, wave);
    if (!graph.hasNode(key)) waves[wave]?.push({ name, passing: wave !== waveOf.get(name) });
    graph.setNode(key, { width: 1, height: 1 });
    return key;
  };
  for (const { name, wave } of services) add(name, wave);
  for (const { name, needs, wave } of services) {
    for (const need of needs) {
      for (let from = waveOf.get(need) ?? wave; from < wave; from++)
        graph.setEdge(add(need, from), add(from + 1 === wave ? name : need, from + 1));
    }
  }
  if (graph.edgeCount() > MOST_EDGES || graph.nodeCount() > MOST_EDGES) return waves;
  layout(graph);
  return waves.map((slots, wave) => {
    const height = ({ name }: Slot): number => graph.node(slotKey(name, wave)).y;
    return slots.toSorted((a, b) => height(a) - height(b));
  });
}
