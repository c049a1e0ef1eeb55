import type { WatchedService, WatchedStack } from '@port-daddy/client/dashboard';
import { linkTo } from '../route.ts';
import { Glyph, toneOf } from '../stack/status.tsx';

/** The first hue of each kind's family: ambers, greens and blues, pinks and violets, as in the terminal. */
const FAMILIES = { infra: [45, 50], backend: [150, 110], frontend: [290, 65] } as const;

export function hueOf({ name, kind }: WatchedService): number {
  const [first, breadth] = FAMILIES[kind];
  return first + ([...name].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 9973, 7) % breadth);
}

export function ServiceFilter({ stack, selected }: { stack: WatchedStack; selected: string[] }) {
  const choose = (services: string[]) => location.replace(linkTo({ stack: stack.key, view: 'logs', services }));
  const toggle = (name: string) =>
    choose(selected.includes(name) ? selected.filter((other) => other !== name) : [...selected, name]);
  return (
    <fieldset class="filter" aria-label="Show the logs of">
      <button type="button" aria-pressed={selected.length === 0} onClick={() => choose([])}>
        All services
      </button>
      {stack.services.map((service) => (
        <button
          key={service.name}
          type="button"
          title={`${service.name}: ${service.status}`}
          aria-pressed={selected.includes(service.name)}
          onClick={() => toggle(service.name)}
        >
          <Glyph tone={toneOf(service)} />
          <span>{service.name}</span>
        </button>
      ))}
    </fieldset>
  );
}
