import type { NamedService } from '@port-daddy/client';
import stringWidth from 'fast-string-width';
import { safe } from '../display/text.ts';

const LONGEST_PADDED = 16;
const LEAST_COLUMNS = 60;

/** `[name]` before each merged line, padded to one width where the pane has room for that. */
export function prefixesFor(services: NamedService[], colourOf: (service: NamedService) => number, columns: number) {
  const widths = services.map(({ name }) => stringWidth(name));
  const width = columns < LEAST_COLUMNS ? 0 : Math.min(LONGEST_PADDED, Math.max(...widths));
  const prefixOf = (service: NamedService) => {
    const padding = ' '.repeat(Math.max(0, width - stringWidth(service.name)));
    return `\x1b[38;5;${colourOf(service)}m[${safe(service.name)}]\x1b[0m${padding} `;
  };
  const known = new Map<string, string>();
  return (name: string): string => {
    const prefix =
      known.get(name) ?? prefixOf(services.find((service) => service.name === name) ?? { name, kind: 'backend' });
    known.set(name, prefix);
    return prefix;
  };
}
