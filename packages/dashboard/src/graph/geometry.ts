import { type Slot, slotKey, type Vertex } from './order.ts';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Drawing {
  width: number;
  height: number;
  /** Nodes have one line instead of two. */
  compact: boolean;
  columns: { x: number; width: number }[];
  nodes: Map<string, Box>;
  edges: { need: string; dependent: string; path: string }[];
}

const MARGIN = 16;
const HEADING = 40;
const LEAST_GAP = { narrow: 18, wide: 30 };
const WIDEST_GAP = 220;
const LANE_GAP = 10;
const PASSING_HEIGHT = 7;
const MOST_ROOMY_ROWS = 10;
/** A wave with more services than this is set in two lanes, like bricks, so that edges pass between the rows. */
const MOST_ROWS = 16;

const servicesIn = (slots: Slot[]) => slots.filter(({ passing }) => !passing);

/** Stacks one wave from the top. The boxes' `x` counts from the wave's left side. */
function stackWave(slots: Slot[], compact: boolean, textWidth: (text: string) => number) {
  const [height, space, padding, least] = compact ? [26, 8, 38, 60] : [46, 12, 42, 100];
  const services = servicesIn(slots);
  const width = Math.min(200, Math.max(least, ...services.map(({ name }) => Math.ceil(textWidth(name)) + padding)));
  const lanes = services.length > MOST_ROWS ? 2 : 1;
  let [next, bottom, placed] = [0, 0, 0];
  const boxes = slots.map(({ passing }): Box => {
    const y = passing ? bottom : next;
    bottom = y + (passing ? PASSING_HEIGHT : height + space);
    next = passing ? bottom : y + (height + space) / lanes;
    if (passing) return { x: 0, y: y + (PASSING_HEIGHT - space) / 2, width: 0, height: 0 };
    return { x: (placed++ % lanes) * (width + LANE_GAP), y, width, height };
  });
  return { boxes, width: lanes * (width + LANE_GAP) - LANE_GAP, height: bottom - space };
}

/** Shares the spare width among the gaps after each wave, with more for those that more edges cross. */
function gapsFor(services: Vertex[], waves: number, spare: number, least: number): number[] {
  const weights = Array.from({ length: waves - 1 }, (_, wave) =>
    services.reduce((sum, service) => sum + (service.wave === wave + 1 ? service.needs.length : 0), 2),
  );
  const share = Math.max(0, spare - weights.length * least) / weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => Math.min(WIDEST_GAP, Math.floor(least + weight * share)));
}

/** Sets ordered waves side by side, as wide as `room` allows, and never so narrow that edges cannot be followed. */
export function draw(services: Vertex[], waves: Slot[][], room: number, textWidth: (text: string) => number): Drawing {
  const isNarrow = room > 0 && room < 480;
  const compact = isNarrow || waves.length > 7 || waves.some((slots) => servicesIn(slots).length > MOST_ROOMY_ROWS);
  const stacked = waves.map((slots) => stackWave(slots, compact, textWidth));
  const tallest = Math.max(...stacked.map(({ height }) => height));
  const filled = stacked.reduce((sum, { width }) => sum + width, 2 * MARGIN);
  const gaps = gapsFor(services, waves.length, room - filled, isNarrow ? LEAST_GAP.narrow : LEAST_GAP.wide);
  const used = gaps.reduce((sum, gap) => sum + gap, filled);
  const width = Math.max(room, used);

  const boxes = new Map<string, Box>();
  let x = MARGIN + Math.floor((width - used) / 2);
  const columns = stacked.map((column, wave) => {
    const top = Math.round(HEADING + (tallest - column.height) / 2);
    for (const [index, box] of column.boxes.entries())
      boxes.set(slotKey(waves[wave]?.[index]?.name ?? '', wave), { ...box, x: x + box.x, y: top + box.y });
    const placed = { x, width: column.width };
    x += column.width + (gaps[wave] ?? 0);
    return placed;
  });

  const waveOf = new Map(services.map(({ name, wave }) => [name, wave]));
  const pathOf = (need: string, { name, wave: last }: Vertex) => {
    let [path, previousY] = ['', 0];
    for (let wave = waveOf.get(need) ?? last; wave <= last; wave++) {
      const [box, column] = [boxes.get(slotKey(wave === last ? name : need, wave)), columns[wave]];
      if (!box || !column) continue;
      const [y, middle] = [box.y + box.height / 2, column.x - (gaps[wave - 1] ?? 0) / 2];
      path += path ? `C${middle} ${previousY} ${middle} ${y} ${column.x} ${y}` : `M${box.x + box.width} ${y}`;
      path += `H${wave === last ? box.x : column.x + column.width}`;
      previousY = y;
    }
    return path;
  };
  const edges = services.flatMap((service) =>
    service.needs
      .filter((need) => (waveOf.get(need) ?? service.wave) < service.wave)
      .map((need) => ({ need, dependent: service.name, path: pathOf(need, service) })),
  );
  const nodes = new Map(services.map(({ name, wave }) => [name, boxes.get(slotKey(name, wave)) as Box]));
  return { width, height: HEADING + tallest + MARGIN, compact, columns, nodes, edges };
}
