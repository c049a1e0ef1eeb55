import type { Environment } from '@port-daddy/system';
import type { ReadEnvFile } from './env-file-reader.ts';
import { describeMissing, StackEnvironment } from './environment.ts';
import { expandDotenv } from './expand.ts';
import type { PortMap, ServiceConfig, StackConfig, Warning } from './model.ts';
import { parseReference } from './references.ts';

const REQUIRES = /\$\{[^}]*\?/;

/** Whether a reference has a value does not depend on which port it gets. */
function anyPorts({ services }: StackConfig): PortMap {
  const ports = ({ hasPort, extraPorts }: ServiceConfig) => ({
    main: hasPort ? 1 : undefined,
    extra: Object.fromEntries(extraPorts.map((name) => [name, 1])),
  });
  return new Map([...services.values()].map((service) => [service.name, ports(service)]));
}

/** A `${NAME:?message}` without its variable keeps the services that it concerns from starting. */
export function checkRequired(config: StackConfig, files: readonly ReadEnvFile[], caller: Environment): Warning[] {
  const found = new Map<string, Warning>();
  let environment: StackEnvironment | undefined;
  for (const service of config.services.values()) {
    const texts = [config.env, service.env, service.fileLayers ? service.fileEnv : {}].flatMap(Object.values);
    if (service.source.type === 'remote' || !texts.some((text) => REQUIRES.test(text))) continue;
    environment ??= new StackEnvironment(config, anyPorts(config), caller);
    for (const missing of environment.of(service).missing) {
      const { name, variable, layer } = missing;
      if (files.some(({ entry, promised }) => entry.usedBy.includes(service.name) && promised?.includes(name)))
        continue;
      const { entry, content } = files.find((file) => file.content?.variables === layer.variables) ?? {};
      const owner = layer.variables === config.env ? [] : ['services', service.name];
      const where = entry?.file
        ? { file: entry.file, line: content?.lines.findLast((line) => line.name === variable)?.line }
        : config.locate([...owner, 'env', variable]);
      const key = JSON.stringify([where, name]);
      const fix = `Set ${name} in your shell or in an env file.`;
      const warning = found.get(key) ?? { ...where, message: describeMissing(missing), fix, prevents: [] };
      warning.prevents?.push(service.name);
      found.set(key, warning);
    }
  }
  return [...found.values()];
}

/** Warns of the references in env files that nothing sets, such as the `$word` of a password. */
export function checkFileReferences(
  config: StackConfig,
  files: readonly ReadEnvFile[],
  caller: Environment,
): Warning[] {
  const expanding = files.filter(({ entry }) => entry.expands);
  const warnings: Warning[] = [];
  for (const [file, content] of new Map(expanding.map(({ entry, content }) => [entry.file, content]))) {
    if (!file || !content) continue;
    const users = expanding.flatMap(({ entry }) => (entry.file === file ? entry.usedBy : []));
    const sources = [
      caller,
      config.env,
      ...users.flatMap((name) => {
        const service = config.services.get(name);
        return service ? [service.env, service.fileEnv] : [];
      }),
    ];
    const isSet = (name: string) =>
      /^PORT(DADDY_(PROJECT|SERVICE))?$/.test(name) ||
      parseReference(name, config.services)?.target !== undefined ||
      sources.some((source) => Object.hasOwn(source, name)) ||
      files.some(({ promised }) => promised?.includes(name));
    for (const { name: variable, value, line } of content.lines) {
      const unset: string[] = [];
      expandDotenv(value, (name, optional) => void (optional || isSet(name) || unset.push(name)));
      if (unset.length === 0 || warnings.length >= 20) continue;
      // A bare one may be a part of a password.
      const named = unset.find((name) => value.includes(`\${${name}}`));
      const message = `${named ? `\${${named}}` : 'A $NAME'} in the value of ${variable} is not set, so it becomes empty.`;
      warnings.push({ file, line, message, fix: 'Set it, or write \\$ for a dollar sign.' });
    }
  }
  return warnings;
}
