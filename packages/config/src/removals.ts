import type { Environment } from '@port-daddy/system';
import { mentionsInEnv } from './mentions.ts';
import type { Removal, ServiceConfig, StackConfig } from './model.ts';
import { parseReference, variableSuffix } from './references.ts';

/** What goes with a `DB_PORT` to make one address and login. */
const COMPANIONS = ['HOST', 'HOSTNAME', 'USER', 'USERNAME', 'PASS', 'PASSWORD', 'NAME', 'DB', 'DATABASE'];

/**
 * Takes the services that are null out of the others' needs, and drops the inherited variables that point to them, so
 * that the user's own values apply. `nulled` gives the file that removes each.
 */
export function dropRemoved(config: StackConfig, nulled: ReadonlyMap<string, string>, caller: Environment): Removal[] {
  const removals = [...nulled.keys()].map((name): Removal => ({ name, neededBy: [], variables: [] }));
  const services = [...config.services.values()];
  for (const service of services) {
    for (const removal of removals) if (service.needs.includes(removal.name)) removal.neededBy.push(service.name);
    service.needs = service.needs.filter((need) => !nulled.has(need));
  }

  // The longest name first, since `${PORT_db_replica}` could also be an extra port of `db`.
  const longestFirst = removals.toSorted((a, b) => b.name.length - a.name.length);
  const removalOf = (mention: string) => {
    const reference = parseReference(mention, config.services);
    if (!reference || reference.target) return undefined;
    return longestFirst.find(({ name }) => `${variableSuffix(reference.text)}_`.startsWith(`${variableSuffix(name)}_`));
  };
  const files = [config.file, ...config.layers.map(({ file }) => file)];

  const dropVariables = (service?: ServiceConfig) => {
    const { env, fileEnv } = service ?? config;
    const readers = service ? [service] : [config, ...services];
    const drop = (removal: Removal, name: string) => {
      const written = config.locate([...(service ? ['services', service.name] : []), 'env', name]).file;
      // What an override says along with the removal, or after it, is meant.
      const inherited =
        written === config.file || files.indexOf(written) < files.indexOf(nulled.get(removal.name) ?? '');
      if (!inherited || !Object.hasOwn(env, name)) return false;
      delete env[name];
      removal.variables.push({ service: service?.name, name });
      return true;
    };
    for (const { name, path, optional } of mentionsInEnv(env)) {
      const removal = removalOf(name);
      const defined = [caller, fileEnv, service ? config.env : {}].some((source) => Object.hasOwn(source, name));
      const variable = String(path[1]);
      if (!removal || optional || defined || !drop(removal, variable) || !/.PORT$/.test(variable)) continue;
      for (const companion of COMPANIONS.map((end) => variable.replace(/PORT$/, end))) {
        if (caller[companion] || readers.some((reader) => reader.fileEnv[companion])) drop(removal, companion);
      }
    }
  };
  dropVariables();
  for (const service of services) dropVariables(service);
  return removals;
}
