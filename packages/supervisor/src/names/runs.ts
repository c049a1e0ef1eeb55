import { publicUrl, type StackConfig, serviceLabel } from '@port-daddy/config';
import type { Registry } from '@port-daddy/registry';
import type { Stack } from '../stack/stack.ts';

/** A foreground `pd run`, which the daemon knows only by its claim. */
export interface NamedRun {
  name: string;
  host: string;
  port: number;
}

/** Gives the `pd run` that holds a claim its host name, and returns the URL while names are served. */
export function nameRun({ registry, sites }: Stack, id: string, config: StackConfig | undefined): string | undefined {
  const [project = '', name = '', context] = id.split(':');
  const claim = registry.claims.get(id);
  if (!claim?.terms) return undefined;
  const [label, domain] = [serviceLabel(name, config?.services), sites.take({ project, context })];
  registry.claims.save({ ...claim, terms: { ...claim.terms, runHost: `${label}.${domain}` } });
  return sites.origin && publicUrl(label, { ...sites.origin, domain });
}

export function namedRuns(registry: Registry): NamedRun[] {
  return registry.claims
    .usedByRuns()
    .flatMap(({ id, ports: [port], terms }) =>
      terms?.runHost ? { name: id.split(':')[1] ?? id, host: terms.runHost, port } : [],
    );
}
