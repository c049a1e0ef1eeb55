import type { NamedService, ServiceKind } from '@port-daddy/client';
import { shortHash } from '@port-daddy/system';
import { pad, widest } from './table.ts';

/** From the 256-colour palette, and readable on light and dark: ambers, greens and blues, pinks and violets. */
const FAMILIES: Record<ServiceKind, number[]> = {
  infra: [130, 136, 137, 142, 166, 172, 173, 178, 179, 208, 214],
  backend: [30, 31, 32, 33, 35, 36, 37, 38, 39, 67, 68, 71, 72, 73, 74],
  frontend: [98, 99, 133, 134, 135, 141, 162, 163, 168, 169, 170, 176, 205],
};

/** The same on every machine and in every selection. */
export function colourOf({ name, kind }: NamedService): number {
  const family = FAMILIES[kind];
  return family[Number.parseInt(shortHash(name, 8), 16) % family.length] ?? 0;
}

/** `[name]` for each service, coloured and padded to one width. */
export class Prefixes {
  private readonly services = new Map<string, NamedService>();
  private readonly rendered = new Map<string, string>();

  constructor(private readonly coloured: boolean) {}

  add(services: readonly NamedService[]): void {
    for (const service of services) this.services.set(service.name, service);
    this.rendered.clear();
  }

  /** Ends in at least one space. */
  of(name: string): string {
    let prefix = this.rendered.get(name);
    if (prefix === undefined) {
      const colour = colourOf(this.services.get(name) ?? { name, kind: 'backend' });
      const label = this.coloured ? `\x1b[38;5;${colour}m[${name}]\x1b[39m` : `[${name}]`;
      prefix = `${pad(label, widest(this.services.keys()) + 2)} `;
      this.rendered.set(name, prefix);
    }
    return prefix;
  }
}
