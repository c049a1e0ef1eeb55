import type { Usage, WatchedService, WatchedStack } from '@port-daddy/client';
import stringWidth from 'fast-string-width';
import type { Size } from '../display/display.ts';
import { at, dim, safe } from '../display/text.ts';
import { draw } from './draw.ts';
import { alertsOf, inWaves, statusWord, summaryOf, usageText } from './facts.ts';
import { Cause, Header, Heading, PaneTitle, rowWidth, ServiceRow } from './parts.tsx';

export interface Scene {
  stack: WatchedStack;
  usage: Record<string, Usage>;
  /** Absent when all are. */
  selected?: WatchedService;
  zoomed: boolean;
}

/** Everything but the last row, around a pane that reaches the right edge. */
export interface Layout {
  pane: Size & { x: number; y: number };
  compose(paneRows: string[], state: string): string[];
}

const WIDE_COLUMNS = 120;
const MOST_ALERT_ROWS = 4;

function topRows(stack: WatchedStack, { columns, rows }: Size): string[] {
  const { project, context, configError, drift } = stack;
  const differs = [...drift.changed, ...drift.removed].length > 0;
  const note = configError ? 'The config does not load: pd validate' : differs ? 'The config has changed: pd up' : '';
  const label = safe(context ? `${project}:${context}` : project);
  const [alert, ...others] = alertsOf(stack);
  const cause = alert ? draw(Cause, { alert, others: others.map(({ service }) => service) }, columns) : [];
  return [
    ...draw(Header, { label, summary: summaryOf(stack), note }, columns),
    ...cause.slice(0, Math.min(MOST_ALERT_ROWS, Math.floor(rows / 5))),
  ];
}

/** The part of the list that has the selection in it. */
function listRows({ stack, usage, selected }: Scene, { columns, rows }: Size, wide: boolean): string[] {
  const services = inWaves(stack);
  const entries = services.flatMap((service, index) =>
    service.wave === services[index - 1]?.wave ? [service] : [`Wave ${service.wave + 1}`, service],
  );
  const all = [undefined, ...entries];
  const first = Math.max(0, Math.min(all.length - rows, all.indexOf(selected) - Math.floor(rows / 2)));
  return all.slice(first, first + rows).flatMap((entry, y) => {
    const beyond = y === 0 ? all.slice(0, first + 1) : y === rows - 1 ? all.slice(first + y) : [];
    if (beyond.length > 1 && entry !== selected) {
      const { length } = beyond.filter((other) => typeof other === 'object');
      return draw(Heading, { text: `${y === 0 ? '↑' : '↓'} ${length} more` }, columns);
    }
    if (entry === undefined) return draw(Heading, { text: 'All services', selected: !selected }, columns);
    if (typeof entry === 'string') return draw(Heading, { text: entry }, columns);
    const { name, id, status, port } = entry;
    const row = {
      name: safe(name),
      status,
      port,
      usage: entry.pid ? usageText(usage[id]) : '',
      selected: entry === selected,
      wide,
    };
    return draw(ServiceRow, row, columns).slice(0, 1);
  });
}

function factsOf(service: WatchedService): string {
  const { status, upstream, restarts, detail, armed } = service;
  const url = service.opensByName ? service.publicUrl : service.url;
  const cause = upstream ? `because of ${upstream}` : detail;
  return safe(
    [armed ? 'armed' : statusWord(status), cause, url, restarts > 0 && `↻${restarts}`].filter(Boolean).join('  '),
  );
}

export function layOut(scene: Scene, size: Size): Layout {
  const { columns, rows } = size;
  if (scene.zoomed) return { pane: { x: 0, y: 0, columns, rows: Math.max(1, rows - 1) }, compose: (lines) => lines };
  const { stack, selected } = scene;
  const top = topRows(stack, size);
  const wide = columns >= WIDE_COLUMNS;
  const longest = Math.max(8, ...stack.services.map(({ name }) => stringWidth(name)));
  const width = rowWidth(wide) + Math.min(longest, Math.max(6, Math.floor(columns / 5)));
  const height = Math.max(2, rows - top.length - 2);
  const pane = { x: width + 2, y: top.length + 2, columns: Math.max(2, columns - width - 2), rows: height - 1 };
  const compose = (paneRows: string[], state: string) => {
    const list = listRows(scene, { columns: width, rows: height }, wide);
    const title = { name: safe(selected?.name ?? 'All services'), facts: selected ? factsOf(selected) : '', state };
    const right = [draw(PaneTitle, title, pane.columns)[0], ...paneRows];
    const body = Array.from({ length: height }, (_, y) => `${list[y] ?? ''}${at(width)}${dim('│')} ${right[y] ?? ''}`);
    return [...top, dim(`${'─'.repeat(width)}┬${'─'.repeat(pane.columns + 1)}`), ...body];
  };
  return { pane, compose };
}
