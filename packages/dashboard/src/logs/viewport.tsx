import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon } from '../icons.tsx';
import { useSize } from '../use-size.ts';
import type { Line, Rows } from './buffer.ts';

interface Props {
  rows: Rows;
  /** Is scrolled to whenever it changes. */
  target?: Line;
  renderLine(line: Line): ComponentChildren;
}

/** As in the style sheet. */
const ROW = 20;
const SPARE_ROWS = 12;

/** Shows a list of any length with only the rows in view in the document. It follows the end until scrolled away. */
export function Viewport({ rows, target, renderLine }: Props) {
  const scroller = useRef<HTMLDivElement>(null);
  const { height } = useSize(scroller);
  const [, redraw] = useState({});
  const place = useRef({ rows, target, dropped: rows.dropped, top: 0, widest: 0, following: true }).current;

  if (place.rows === rows) place.top -= (rows.dropped - place.dropped) * ROW;
  else Object.assign(place, { following: true, widest: 0 });
  const hasNewTarget = target !== undefined && (target !== place.target || rows !== place.rows);
  if (hasNewTarget) Object.assign(place, { top: rows.lines.lastIndexOf(target) * ROW - height / 2, following: false });
  const end = Math.max(0, rows.lines.length * ROW - height);
  const top = place.following ? end : Math.max(0, Math.min(end, place.top));
  const hasMoved = hasNewTarget || place.following || rows.dropped !== place.dropped;
  Object.assign(place, { rows, target, dropped: rows.dropped, top });

  useLayoutEffect(() => {
    const element = scroller.current;
    if (element && hasMoved && Math.abs(element.scrollTop - top) >= 1) element.scrollTop = top;
    // The width stays when a long line leaves the view, so that the sideways position and the scroll bar hold still.
    if (element && element.scrollWidth > element.clientWidth) place.widest = element.scrollWidth;
    if (hasNewTarget) element?.querySelector('[aria-current=true] mark')?.scrollIntoView({ block: 'nearest' });
  });
  const onScroll = ({ currentTarget }: { currentTarget: HTMLElement }) => {
    const { scrollTop, scrollHeight, clientHeight } = currentTarget;
    if (Math.abs(scrollTop - place.top) < 1) return;
    Object.assign(place, { top: scrollTop, following: scrollHeight - scrollTop - clientHeight < ROW / 2 });
    redraw({});
  };
  const follow = () => {
    place.following = true;
    scroller.current?.focus();
    redraw({});
  };
  // While lines pour in, the end moves on before a scroll is reported, so the intent itself has to count.
  const letGo = () => {
    if (end > 0) place.following = false;
  };
  const onKeyDown = ({ key }: KeyboardEvent) => {
    if (key === 'End') follow();
    if (['Home', 'PageUp', 'ArrowUp'].includes(key)) letGo();
  };

  const first = Math.max(0, Math.floor(top / ROW) - SPARE_ROWS);
  const shown = rows.lines.slice(first, Math.ceil((top + height) / ROW) + SPARE_ROWS);
  return (
    <div class="viewport">
      <div
        class="scroller"
        ref={scroller}
        role="log"
        aria-label="Log lines"
        aria-live="off"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        tabIndex={0}
        onScroll={onScroll}
        onKeyDown={onKeyDown}
        onWheel={({ deltaY }) => deltaY < 0 && letGo()}
      >
        <div
          class="lines"
          style={{
            height: `${rows.lines.length * ROW}px`,
            paddingTop: `${first * ROW}px`,
            minWidth: `max(100%, ${place.widest}px)`,
          }}
        >
          {shown.map(renderLine)}
        </div>
      </div>
      {!place.following && top < end && (
        <button type="button" class="follow" onClick={follow}>
          <Icon name="down" />
          Follow
        </button>
      )}
    </div>
  );
}
