import type { ServiceStatus, WatchedService, WatchedStack } from '@port-daddy/client/dashboard';

/** Each has a colour and a shape, so that neither is needed to tell them apart. */
export type Tone = 'good' | 'done' | 'busy' | 'affected' | 'bad' | 'off';

export const TONES: Record<ServiceStatus, Tone> = {
  healthy: 'good',
  completed: 'done',
  waiting: 'busy',
  starting: 'busy',
  stopping: 'busy',
  blocked: 'affected',
  unhealthy: 'bad',
  down: 'bad',
  stopped: 'off',
};

const SHAPES: Record<Tone, string> = {
  good: 'M6 2a4 4 0 1 0 0 8 4 4 0 0 0 0-8z',
  done: 'm2 6.5 2.7 2.7L10 3.2',
  busy: 'M6 2a4 4 0 1 1-4 4',
  affected: 'M6 1.5 11 10.5H1z',
  bad: 'm2.5 2.5 7 7M9.5 2.5l-7 7',
  off: 'M6 2.5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7z',
};

/** Red is kept for the service at fault. */
export const toneOf = ({ status, upstream }: WatchedService): Tone => (upstream ? 'affected' : TONES[status]);

export function stackTone({ services }: WatchedStack): Tone {
  const tones = new Set(services.map(toneOf));
  return (['bad', 'affected', 'busy', 'good', 'done'] as const).find((tone) => tones.has(tone)) ?? 'off';
}

export function Glyph({ tone }: { tone: Tone }) {
  return (
    <svg class="glyph" data-tone={tone} viewBox="0 0 12 12" aria-hidden="true">
      <path d={SHAPES[tone]} />
    </svg>
  );
}

export function StatusWord({ tone, word, note, title }: { tone: Tone; word: string; note?: string; title?: string }) {
  return (
    <span class="status" data-tone={tone} title={title}>
      <Glyph tone={tone} />
      {word}
      {note && <small>{note}</small>}
    </span>
  );
}

export function Status({ service }: { service: WatchedService }) {
  const { status, upstream, detail, upToDate, autostart, armed } = service;
  const onDemand = armed ? 'starts when opened' : autostart === false && status === 'stopped' ? 'on demand' : undefined;
  const note = upstream ? `via ${upstream}` : upToDate ? 'up to date' : onDemand;
  return <StatusWord tone={toneOf(service)} word={status} note={note} title={detail ?? note} />;
}
