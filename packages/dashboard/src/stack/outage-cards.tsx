import type { WatchedStack } from '@port-daddy/client/dashboard';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Elapsed } from '../elapsed.tsx';
import { counted } from '../format.ts';
import { ColouredText } from '../logs/coloured-text.tsx';
import { ServiceActions } from './actions.tsx';
import type { Outage } from './outages.ts';
import { Glyph, toneOf } from './status.tsx';

const MOST_CARDS = 3;
const MOST_NAMES = 8;
const TELLING = /error|exception|fatal|panic/i;

function someNames(names: string[]): string {
  const more = names.length - MOST_NAMES;
  return more > 1 ? `${names.slice(0, MOST_NAMES).join(', ')} and ${more} more` : names.join(', ');
}

/** Opens at the last line that names an error, since a stack trace often follows it, or else at the end. */
function LastLines({ lines }: { lines: string[] }) {
  const element = useRef<HTMLPreElement>(null);
  const text = lines.join('\n');
  useLayoutEffect(() => {
    const index = lines.findLastIndex((line) => TELLING.test(line));
    element.current?.scrollTo({ top: element.current.scrollHeight * (index < 0 ? 1 : index / lines.length) });
  }, [text]);
  return (
    <pre ref={element}>
      <ColouredText text={text} />
    </pre>
  );
}

function OutageCard({ stack, cause, affected }: Outage & { stack: WatchedStack }) {
  const exit = cause.status === 'down' ? cause.lastExit : null;
  const failure = exit ?? cause.failure;
  const tone = toneOf(cause) === 'bad' ? 'bad' : 'affected';
  return (
    <section class="outage" data-tone={tone}>
      <Glyph tone={tone} />
      <div>
        <h2>
          {cause.name} is {cause.status}
          {exit && (
            <small aria-hidden="true">
              for <Elapsed since={exit.at} />
            </small>
          )}
        </h2>
        {cause.detail && <p class="reason">{cause.detail}</p>}
        {failure?.lastCheck && <p>Last check: {failure.lastCheck}</p>}
        {affected.length > 0 && (
          <p>
            Root cause for {counted(affected.length, 'service')}: {someNames(affected.map(({ name }) => name))}
          </p>
        )}
        {failure?.hint && <p class="hint">{failure.hint}</p>}
      </div>
      {failure && failure.output.length > 0 && <LastLines lines={failure.output} />}
      <ServiceActions stack={stack} service={cause} />
    </section>
  );
}

export function OutageCards({ stack, outages }: { stack: WatchedStack; outages: Outage[] }) {
  const others = outages.slice(MOST_CARDS).map(({ cause }) => cause.name);
  return (
    <div class="outages" role="alert">
      {outages.slice(0, MOST_CARDS).map((outage) => (
        <OutageCard key={outage.cause.name} stack={stack} {...outage} />
      ))}
      {others.length > 0 && <p class="note">Also at fault: {someNames(others)}</p>}
    </div>
  );
}
