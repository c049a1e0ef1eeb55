import { suggestion, usageError } from '@port-daddy/system';

export interface Selection {
  services?: readonly string[];
  tags?: readonly string[];
}

export interface Selectable {
  name: string;
  tags: readonly string[];
}

/** The services that a selection names, or undefined when it is empty and so means all. */
export function selectedNames(
  known: readonly Selectable[],
  { services = [], tags = [] }: Selection,
): string[] | undefined {
  if (services.length === 0 && tags.length === 0) return undefined;
  const names = known.map(({ name }) => name);
  const knownTags = [...new Set(known.flatMap((service) => service.tags))];
  const faults = [
    ...services
      .filter((name) => !names.includes(name))
      .map((name) => `There is no service "${name}". ${suggestion(name, names, 'services')}`),
    ...tags
      .filter((tag) => !knownTags.includes(tag))
      .map((tag) => `No service has the tag "${tag}". ${suggestion(tag, knownTags, 'tags')}`),
  ];
  if (faults.length > 0) throw usageError(faults.join('\n'), 'UNKNOWN_SERVICE');
  const tagged = known.filter((service) => service.tags.some((tag) => tags.includes(tag)));
  return [...new Set([...services, ...tagged.map(({ name }) => name)])];
}
