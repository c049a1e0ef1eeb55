import type { WatchedStack } from '@port-daddy/client/dashboard';
import { useRef, useState } from 'preact/hooks';
import { Refusal } from '../daemon/api.ts';
import { clock, counted } from '../format.ts';
import { Icon, IconButton } from '../icons.tsx';
import { useKey } from '../use-key.ts';
import type { Line } from './buffer.ts';
import { ColouredText } from './coloured-text.tsx';
import { hueOf, ServiceFilter } from './service-filter.tsx';
import { useLogs } from './use-logs.ts';
import { Viewport } from './viewport.tsx';

const WIDEST_NAME = 20;

export function Logs({ stack, selected: asked }: { stack: WatchedStack; selected: string[] }) {
  const hues = new Map(stack.services.map((service) => [service.name, hueOf(service)]));
  const selected = asked.filter((name) => hues.has(name));
  const { buffer, state } = useLogs(stack.key, selected, hues.size);
  const [query, setQuery] = useState('');
  const [onlyMatches, setOnlyMatches] = useState(true);
  const [chosen, setChosen] = useState<Line>();
  const input = useRef<HTMLInputElement>(null);
  useKey('/', () => input.current?.select());

  buffer.search(query);
  const matches = buffer.matches.lines;
  const rows = query && onlyMatches ? buffer.matches : buffer.all;
  const position = chosen ? matches.lastIndexOf(chosen) : -1;
  const current = matches[position];
  // A search begins at the newest match.
  const step = (by: number) => setChosen(matches.at(current ? (position + by) % matches.length : -1));
  const names = selected.length > 0 ? selected : [...hues.keys()];
  const nameWidth = Math.min(WIDEST_NAME, Math.max(...names.map(({ length }) => length)));
  const found =
    (current ? `${(position + 1).toLocaleString('en')} of ` : '') + counted(matches.length, 'match', 'matches');

  const renderLine = (line: Line) => (
    <div key={line.id} class={line.isNote ? 'line remark' : 'line'} aria-current={line === current}>
      <time>{clock(line.time)}</time>
      <b style={{ '--hue': hues.get(line.service) ?? 0 }}>{line.service}</b>
      <span class="text">
        <ColouredText text={line.text} query={query} />
      </span>
    </div>
  );
  return (
    <>
      <ServiceFilter stack={stack} selected={selected} />
      <section class="card console" style={{ '--name-width': `${nameWidth}ch` }}>
        <search class="bar">
          <label class="field">
            <Icon name="search" />
            <input
              ref={input}
              type="search"
              aria-label="Search the logs"
              placeholder="Search"
              spellcheck={false}
              value={query}
              onInput={({ currentTarget }) => setQuery(currentTarget.value)}
              onKeyDown={({ key, shiftKey }) => key === 'Enter' && step(shiftKey ? 1 : -1)}
            />
            <kbd>/</kbd>
          </label>
          <IconButton name="up" label="Earlier match" onClick={() => step(-1)} />
          <IconButton name="down" label="Later match" onClick={() => step(1)} />
          <label>
            <input type="checkbox" checked={onlyMatches} onChange={() => setOnlyMatches(!onlyMatches)} />
            Only matching lines
          </label>
          <span class="tally">{query ? found : counted(rows.lines.length, 'line')}</span>
        </search>
        {state instanceof Refusal && <p class="note">{state.message}</p>}
        {buffer.caughtUp && rows.lines.length === 0 && (
          <p class="nothing">{query ? 'No line matches.' : 'No output yet.'}</p>
        )}
        <Viewport rows={rows} target={current} renderLine={renderLine} />
      </section>
    </>
  );
}
