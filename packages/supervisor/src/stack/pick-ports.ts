import { candidatePorts, type PortRange } from '@port-daddy/planner';
import { type Binding, isBindable } from '@port-daddy/system';

export interface PortWish extends Binding {
  /** Its hash says where in the range the search begins. */
  id: string;
  range: PortRange;
  /** Tried first, even when it is outside the range or a well-known one. */
  preferred?: number;
  count?: number;
  contiguous?: boolean;
}

const HIGHEST_PORT = 65_535;

/** Ports that are neither `taken` nor bound: as many as were asked for, or none. */
export async function pickPorts(
  wish: PortWish,
  taken: ReadonlySet<number>,
): Promise<[number, ...number[]] | undefined> {
  const { id, range, preferred, count = 1, contiguous } = wish;
  const probed = new Map<number, boolean>();
  const isFree = async (port: number) => {
    if (!probed.has(port)) probed.set(port, !taken.has(port) && (await isBindable(port, wish)));
    return probed.get(port);
  };
  const allowed = contiguous ? new Set(candidatePorts(id, range)) : undefined;
  const blockAt = async (first: number) => {
    const block = Array.from({ length: count }, (_, offset) => first + offset);
    const fits = (port: number) => (first === preferred ? port <= HIGHEST_PORT : allowed?.has(port));
    if (!block.every((port) => fits(port) && !taken.has(port))) return undefined;
    for (const port of block) if (!(await isFree(port))) return undefined;
    return block;
  };

  const picked = new Set<number>();
  for (const source of [preferred === undefined ? [] : [preferred], candidatePorts(id, range)]) {
    for (const port of source) {
      if (contiguous) for (const each of (await blockAt(port)) ?? []) picked.add(each);
      else if (await isFree(port)) picked.add(port);
      if (picked.size === count) return [...picked] as [number, ...number[]];
    }
  }
  return undefined;
}
