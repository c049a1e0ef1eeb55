import type { WatchedService } from '@port-daddy/client/dashboard';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Outage } from '../stack/outages.ts';
import { Glyph, toneOf } from '../stack/status.tsx';
import { useSize } from '../use-size.ts';
import { type Drawing, draw } from './geometry.ts';
import { lineage, neighbour } from './neighbours.ts';
import { orderWaves } from './order.ts';

interface Props {
  services: WatchedService[];
  outages: Outage[];
  selected?: string;
  onSelect(name: string): void;
}

const ruler = document.createElement('canvas').getContext('2d');
const FEW_EDGES = 40;
/** A graph that would have to shrink further to fit scrolls instead. */
const LEAST_ZOOM = 0.7;

function textWidth(text: string): number {
  return ruler?.measureText(text).width ?? text.length * 8;
}

/** Laid out anew only when the graph's shape or its room changes, and not for a status. */
function useDrawing(services: WatchedService[], room: number) {
  const shape = JSON.stringify(services.map(({ name, needs, wave }) => [name, needs, wave]));
  const waves = useMemo(() => orderWaves(services), [shape]);
  const leastWidth = useMemo(() => {
    if (ruler) ruler.font = `600 13px ${getComputedStyle(document.body).fontFamily}`;
    const { width, edges } = draw(services, waves, 0, textWidth);
    // The table moves below a graph whose edges would be cramped beside it.
    return width + edges.length;
  }, [waves]);
  return { leastWidth, drawing: useMemo(() => draw(services, waves, room, textWidth), [waves, room]) };
}

function Edges({ drawing, toneFor }: { drawing: Drawing; toneFor(need: string, dependent: string): string }) {
  const paths = new Map(['plain', 'failing', 'traced'].map((tone) => [tone, '']));
  for (const { need, dependent, path } of drawing.edges) {
    const tone = toneFor(need, dependent);
    paths.set(tone, paths.get(tone) + path);
  }
  return (
    <svg width={drawing.width} height={drawing.height} aria-hidden="true" data-dense={drawing.edges.length > FEW_EDGES}>
      {[...paths].map(([tone, path]) => (
        <path key={tone} class={tone} d={path} />
      ))}
    </svg>
  );
}

export function Graph({ services, outages, selected, onSelect }: Props) {
  const frame = useRef<HTMLDivElement>(null);
  const { width: room } = useSize(frame);
  const { drawing, leastWidth } = useDrawing(services, room);
  const zoom = room / drawing.width >= LEAST_ZOOM ? Math.floor((100 * room) / drawing.width) / 100 : 1;
  const [pointed, setPointed] = useState<string>();
  const [focused, setFocused] = useState<string>();
  const traced = pointed ?? selected;
  const related = useMemo(() => (traced === undefined ? undefined : lineage(drawing.edges, traced)), [drawing, traced]);
  const causes = outages.map(({ cause }) => cause.name);
  const suffering = new Set(outages.flatMap(({ cause, affected }) => [cause, ...affected]).map(({ name }) => name));
  const tabStop = services.find(({ name }) => name === focused)?.name ?? causes[0] ?? services[0]?.name;

  const toneFor = (need: string, dependent: string) => {
    if (related) return related.needs.has(dependent) || related.dependents.has(need) ? 'traced' : 'plain';
    return suffering.has(need) && suffering.has(dependent) ? 'failing' : 'plain';
  };
  const moveFocus = (event: KeyboardEvent, from: string) => {
    if (!event.key.startsWith('Arrow') || event.altKey || event.metaKey) return;
    event.preventDefault();
    const next = neighbour(drawing.nodes, from, event.key);
    frame.current?.querySelectorAll('button')[services.findIndex(({ name }) => name === next)]?.focus();
  };
  useEffect(() => {
    const box = drawing.nodes.get(causes[0] ?? '');
    if (box && box.x + box.width > room) frame.current?.scrollTo({ left: box.x + (box.width - room) / 2 });
  }, [causes[0], room]);

  return (
    <section class="card graph" aria-label="Dependency graph" style={{ flexBasis: `${leastWidth}px` }}>
      <div class="frame" ref={frame}>
        <div class="canvas" data-compact={drawing.compact} style={{ width: `${drawing.width}px`, zoom: `${zoom}` }}>
          <Edges drawing={drawing} toneFor={toneFor} />
          {drawing.columns.map(({ x, width }, wave) => (
            <span key={wave} class="wave" style={{ left: `${x}px`, width: `${width}px` }}>
              Wave {wave + 1}
            </span>
          ))}
          {services.map((service) => {
            const { name, status, upstream, port } = service;
            const { x, y, width, height } = drawing.nodes.get(name) ?? {};
            const isCause = causes.includes(name);
            const label = `${name}: ${status}${upstream ? `, upstream ${upstream}` : ''}${isCause ? ', root cause' : ''}`;
            return (
              <button
                key={name}
                type="button"
                class="node"
                style={{ left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` }}
                data-tone={toneOf(service)}
                data-cause={isCause}
                data-faded={related !== undefined && !related.needs.has(name) && !related.dependents.has(name)}
                aria-label={label}
                aria-pressed={name === selected}
                title={label}
                tabIndex={name === tabStop ? 0 : -1}
                onClick={() => onSelect(name)}
                onKeyDown={(event) => moveFocus(event, name)}
                onFocus={() => setFocused(name)}
                onPointerEnter={({ pointerType }) => pointerType === 'mouse' && setPointed(name)}
                onPointerLeave={() => setPointed(undefined)}
              >
                <Glyph tone={toneOf(service)} />
                <b>{name}</b>
                <small>{status === 'healthy' && port !== null ? `:${port}` : status}</small>
              </button>
            );
          })}
        </div>
      </div>
    </section>
  );
}
