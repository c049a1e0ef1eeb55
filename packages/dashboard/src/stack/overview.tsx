import type { WatchedStack } from '@port-daddy/client/dashboard';
import { useState } from 'preact/hooks';
import type { UsageById } from '../daemon/use-watch.ts';
import { bytes } from '../format.ts';
import { stackLabel } from '../frame/header.tsx';
import { Graph } from '../graph/graph.tsx';
import { useKey } from '../use-key.ts';
import { ActionButton } from './actions.tsx';
import { OutageCards } from './outage-cards.tsx';
import { outagesOf } from './outages.ts';
import { ServiceDetails } from './service-details.tsx';
import { ServiceTable } from './service-table.tsx';
import { Glyph, type Tone, toneOf } from './status.tsx';

interface Props {
  stack: WatchedStack;
  usage: UsageById;
}

const TALLIES: Record<Tone, string> = {
  bad: 'failing',
  affected: 'affected',
  busy: 'in progress',
  good: 'healthy',
  done: 'completed',
  off: 'stopped',
};

function Summary({ stack, usage }: Props) {
  const tones = stack.services.map(toneOf);
  const running = stack.services.filter(({ startedAt }) => startedAt !== null);
  const memory = running.reduce((sum, { id }) => sum + (usage[id]?.memoryBytes ?? 0), 0);
  const cpu = running.reduce((sum, { id }) => sum + (usage[id]?.cpuPercent ?? 0), 0);
  return (
    <div class="summary">
      <h1 title={stack.root}>{stackLabel(stack)}</h1>
      <ul>
        {(Object.keys(TALLIES) as Tone[])
          .filter((tone) => tones.includes(tone))
          .map((tone) => (
            <li key={tone}>
              <Glyph tone={tone} />
              <b>{tones.filter((other) => other === tone).length}</b> {TALLIES[tone]}
            </li>
          ))}
        {memory > 0 && (
          <li>
            <b>{cpu}%</b> CPU <b>{bytes(memory)}</b> memory
          </li>
        )}
      </ul>
      <span class="actions">
        {(['start', 'restart', 'stop'] as const).map((action) => (
          <ActionButton key={action} stack={stack} action={action} />
        ))}
      </span>
    </div>
  );
}

function Notes({ stack: { canStart, root, drift, configError } }: { stack: WatchedStack }) {
  const drifted = [...drift.changed, ...drift.removed];
  return (
    <>
      {!canStart && (
        <p class="note">
          Services take their environment from a shell. To start them, run <code>pd up</code> in <code>{root}</code>
        </p>
      )}
      {drifted.length > 0 && (
        <p class="note">
          The config has changed for {drifted.join(', ')}. Apply it with <code>pd up</code>
        </p>
      )}
      {configError && (
        <div class="note">
          The config does not load.<pre>{configError}</pre>
        </div>
      )}
    </>
  );
}

export function Overview({ stack, usage }: Props) {
  const [selected, setSelected] = useState<string>();
  const toggle = (name: string) => setSelected(name === selected ? undefined : name);
  const service = stack.services.find(({ name }) => name === selected);
  const outages = outagesOf(stack.services);
  useKey('Escape', () => setSelected(undefined));
  return (
    <>
      <Summary stack={stack} usage={usage} />
      <OutageCards stack={stack} outages={outages} />
      <Notes stack={stack} />
      {stack.services.length > 0 && (
        <div class="panels">
          <Graph services={stack.services} outages={outages} selected={service?.name} onSelect={toggle} />
          {service && <ServiceDetails stack={stack} service={service} onClose={() => setSelected(undefined)} />}
          <section class="card table">
            <ServiceTable stack={stack} usage={usage} selected={selected} onSelect={toggle} />
          </section>
        </div>
      )}
    </>
  );
}
