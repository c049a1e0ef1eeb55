import { type Environment, suggestion } from '@port-daddy/system';
import { type Mention, mentionsIn, mentionsInEnv } from './mentions.ts';
import type { ServiceConfig, StackConfig } from './model.ts';
import type { KeyPath, Report } from './problems.ts';
import { isAddressable, parseReference, targetsOf, variableSuffix } from './references.ts';

function checkNeeds({ services }: StackConfig, report: Report): void {
  const names = [...services.keys()];
  for (const { name, needs } of services.values()) {
    for (const [index, need] of needs.entries()) {
      if (services.has(need)) continue;
      const others = names.filter((other) => other !== name);
      const fix = suggestion(need, others, 'other services');
      report(['services', name, 'needs', index], `"${name}" needs "${need}", which is not a service.`, fix);
    }
  }
}

function checkClashes({ services }: StackConfig, report: Report): void {
  const variables = new Map<string, string>();
  const fixedPorts = new Map<number, string>();
  for (const service of services.values()) {
    const { name, fixedPort } = service;
    for (const [suffix] of targetsOf(service).filter(([, target]) => isAddressable(target))) {
      const other = variables.get(suffix);
      if (other)
        report(
          ['services', name],
          `"${other}" and "${name}" would share the variable PORT_${suffix}.`,
          'Rename one of them.',
        );
      variables.set(suffix, name);
    }
    if (fixedPort === undefined) continue;
    const other = fixedPorts.get(fixedPort);
    if (other) {
      const fix = 'Change one of them, or remove "port" to have one assigned.';
      report(['services', name, 'port'], `"${other}" and "${name}" both have the port ${fixedPort}.`, fix);
    }
    fixedPorts.set(fixedPort, name);
  }
}

function checkMentions(config: StackConfig, caller: Environment, report: Report, warn: Report): void {
  const addressable = [...config.services.values()]
    .filter((service) => isAddressable({ service }))
    .map(({ name }) => name);
  const check = ({ name, path, optional }: Mention, service?: ServiceConfig) => {
    const at: KeyPath = service ? ['services', service.name, ...path] : path;
    const inCommand = path[0] !== 'env';
    const files = [
      (service ?? config).fileEnv,
      ...((service ?? config).fileLayers ?? []).map(({ variables }) => variables),
    ];
    const sources = [caller, ...files, service ? config.env : {}, inCommand ? service?.env : {}];
    if (optional || sources.some((source) => Object.hasOwn(source ?? {}, name))) return;
    const reference = parseReference(name, config.services);
    if (reference?.type === 'PUBLIC_URL' && !(reference.target && isAddressable(reference.target))) {
      // It may be an ordinary variable that this shell lacks.
      const fix = suggestion(reference.text, addressable, 'services with a port');
      warn(at, `\${${name}} names no service with a port and is not set, so it becomes empty.`, fix);
    } else if (
      reference &&
      !reference.target &&
      config.removals?.some((each) => variableSuffix(each.name) === variableSuffix(reference.text))
    ) {
      report(
        at,
        `\${${name}} names no service: "${reference.text}" is set to null.`,
        'Make it "remote" instead, or write its address here.',
      );
    } else if (reference && !reference.target) {
      report(at, `\${${name}} names no service.`, suggestion(reference.text, addressable, 'services with a port'));
    } else if (reference?.target && !isAddressable(reference.target)) {
      report(
        at,
        `\${${name}} names "${reference.target.service.name}", which has no port.`,
        'Give it a port, or remove the reference.',
      );
    } else if (name === 'PORT' && service?.task) {
      report(
        at,
        `"${service.name}" is a task, so it has no \${PORT}.`,
        'Use ${PORT_<service>}, or name an extra port in "ports".',
      );
    } else if (!reference && !inCommand && !/^PORT(DADDY_(PROJECT|SERVICE))?$/.test(name)) {
      warn(at, `\${${name}} is not set, so it becomes empty.`, `Set it, or write \${${name}:-default}.`);
    }
  };
  for (const mention of mentionsInEnv(config.env)) check(mention);
  for (const service of config.services.values()) for (const mention of mentionsIn(service)) check(mention, service);
}

/** The rules that span several services or fields. `caller` also holds what env files that are yet to be made will set. */
export function crossCheck(config: StackConfig, caller: Environment, report: Report, warn: Report): void {
  const [lowest, highest] = config.portRange;
  if (lowest > highest) report(['portRange'], '"portRange" starts above its end.', `Write [${highest}, ${lowest}].`);
  checkNeeds(config, report);
  checkClashes(config, report);
  checkMentions(config, caller, report, warn);
}
