import type { WatchedStack } from '@port-daddy/client/dashboard';
import { useState } from 'preact/hooks';
import { useNow } from '../elapsed.tsx';
import { clock, counted, seconds } from '../format.ts';
import { Empty } from '../frame/empty.tsx';
import { type Bar, criticalPath, type Start, startsOf } from './starts.ts';

const MOST_TICKS = 6;

/** Round times, the last of them at or past `total`. */
function ticksFor(total: number): number[] {
  const magnitude = 10 ** Math.floor(Math.log10(total / MOST_TICKS));
  const step =
    [1, 2, 5].map((factor) => factor * magnitude).find((size) => total / size <= MOST_TICKS) ?? magnitude * 10;
  return Array.from({ length: Math.ceil(total / step) + 1 }, (_, index) => index * step);
}

function describe({ begin, end, outcome }: Bar): string {
  if (begin === end) return outcome === 'ready' ? seconds(0) : outcome;
  return outcome === 'ready' || outcome === 'starting' ? seconds(end - begin) : `${outcome}, ${seconds(end - begin)}`;
}

function Chart({ start, path, total }: { start: Start; path: Bar[]; total: number }) {
  const ticks = ticksFor(Math.max(100, total));
  const percent = (ms: number) => `${(100 * ms) / (ticks.at(-1) ?? 1)}%`;
  return (
    <div class="chart" style={{ '--tick': percent(ticks[1] ?? 0) }}>
      <div class="axis" aria-hidden="true">
        {ticks.map((tick) => (
          <span key={tick} style={{ left: percent(tick) }}>
            {tick / 1000}s
          </span>
        ))}
      </div>
      <ol aria-label="Start-up times">
        {start.bars.map((bar, index) => (
          <li key={bar.name} data-critical={path.includes(bar)} data-outcome={bar.outcome}>
            <small>{bar.wave !== start.bars[index - 1]?.wave && `Wave ${bar.wave + 1}`}</small>
            <b title={bar.name}>{bar.name}</b>
            <span class="track" title={`Waited ${seconds(bar.begin)}, then took ${seconds(bar.end - bar.begin)}`}>
              <i class="wait" style={{ width: percent(bar.begin) }} />
              {bar.begin < bar.end && <i class="work" style={{ width: percent(bar.end - bar.begin) }} />}
            </span>
            <span class="figure">{describe(bar)}</span>
          </li>
        ))}
      </ol>
    </div>
  );
}

export function Timeline({ stack }: { stack: WatchedStack }) {
  const isUnderWay = stack.services.some(({ starts }) => starts.some(({ outcome }) => !outcome));
  const starts = startsOf(stack.services, useNow(isUnderWay ? 100 : undefined));
  const [chosen, setChosen] = useState<number>();
  // Restarting one service must not hide how the stack came up.
  const start =
    starts.find(({ askedAt }) => askedAt === chosen) ?? starts.find(({ bars }) => bars.length > 1) ?? starts[0];
  if (!start) {
    return (
      <Empty title="No start has been recorded" command="pd up">
        The next one is shown here, service by service.
      </Empty>
    );
  }
  const path = criticalPath(start);
  const total = Math.max(...start.bars.map(({ end }) => end));
  const ready = start.bars.filter(({ outcome }) => outcome === 'ready').length;
  const gate = path.findIndex((bar, index) => path[index + 1]?.needs.includes(bar.name) === false);
  return (
    <>
      <div class="summary">
        <h1>
          {ready < start.bars.length && `${ready} of `}
          {counted(start.bars.length, 'service')} ready in {seconds(total)}
        </h1>
        <select aria-label="Start" onChange={({ currentTarget }) => setChosen(Number(currentTarget.value))}>
          {starts.map(({ askedAt, bars, eager }) => (
            <option key={askedAt} value={askedAt} selected={askedAt === start.askedAt}>
              {clock(askedAt)} · {bars.length === 1 ? bars[0]?.name : counted(bars.length, 'service')}
              {eager && ' · eager'}
            </option>
          ))}
        </select>
      </div>
      <section class="card">
        <div class="path">
          <h2>Critical path</h2>
          <ol aria-label="Critical path">
            {path.map((bar) => (
              <li key={bar.name}>
                <b>{bar.name}</b> {describe(bar)}
              </li>
            ))}
          </ol>
          {gate >= 0 && (
            <p>
              {path[gate + 1]?.name} waited for {path[gate]?.name} because of its wave. With <code>pd up --eager</code>,
              a service waits only for what it needs.
            </p>
          )}
        </div>
        <Chart start={start} path={path} total={total} />
      </section>
    </>
  );
}
