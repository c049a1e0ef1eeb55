import { renderToString } from 'ink';
import { createElement, type FunctionComponent } from 'react';

const MOST_KEPT = 500;
const drawn = new Map<string, string[]>();

/**
 * The rows of one part of the view. ink takes 20 ms for a whole frame, so each part is laid out alone, and only when
 * it has changed. Output never comes here, since ink keeps every text that it has measured.
 */
export function draw<Props extends object>(part: FunctionComponent<Props>, props: Props, columns: number): string[] {
  const key = `${part.name} ${columns} ${JSON.stringify(props)}`;
  const rows =
    drawn.get(key) ?? renderToString(createElement(part, props), { columns: Math.max(1, columns) }).split('\n');
  drawn.delete(key);
  drawn.set(key, rows);
  if (drawn.size > MOST_KEPT) drawn.delete(drawn.keys().next().value as string);
  return rows;
}
