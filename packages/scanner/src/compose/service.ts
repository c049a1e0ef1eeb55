import { expandCompose } from '@port-daddy/config';
import { splitCommands } from '@port-daddy/toolchain';
import { at, list, type Table, table, text, texts } from '../files/data.ts';
import { OVERRIDE, RESET } from '../files/formats.ts';
import { dirname, join } from '../files/paths.ts';
import type { ComposeService, Volume } from '../model/container.ts';
import type { Setting } from '../model/setting.ts';

const UNSUPPORTED =
  /^(user|privileged|cap_add|network_mode|devices|secrets|configs|working_dir|extra_hosts|ulimits|sysctls|shm_size|volumes_from|gpus|pid)$/;

export function blankService(name: string, file: string, dir: string): ComposeService {
  return {
    name,
    file,
    dir,
    hosts: [name],
    volumes: [],
    dependsOn: new Map(),
    environment: new Map(),
    envFiles: [],
    ports: [],
    profiles: [],
    optional: false,
    unsupported: [],
  };
}

export const commandLine = ({ entrypoint = [], command = [] }: ComposeService) => [...entrypoint, ...command].join(' ');

const isReset = (value: unknown) => RESET in table(value);

function pairs(value: unknown): [string, unknown][] {
  if (!Array.isArray(value)) return Object.entries(table(value));
  return texts(value).map((line) => [
    line.split('=')[0] ?? '',
    line.includes('=') ? line.slice(line.indexOf('=') + 1) : null,
  ]);
}

function portOf(entry: unknown, expand: (value: unknown) => string): ComposeService['ports'] {
  const { target, published, protocol } = table(entry);
  if (protocol === 'udp' || text(entry).endsWith('/udp')) return [];
  const parts = target ? [expand(published), expand(target)] : (expand(entry).split('/')[0]?.split(':') ?? []);
  const [inner, outer] = parts.reverse().map(Number);
  return inner ? [{ target: inner, published: outer || undefined }] : [];
}

function volumeOf(entry: unknown, expand: (value: unknown) => string, file: string): Volume {
  const long = table(entry);
  const parts = long.target
    ? [expand(long.source), expand(long.target), long.read_only ? 'ro' : '']
    : expand(entry).split(':');
  const [source, target = '', options = ''] = parts.length > 1 ? parts : ['', ...parts];
  const isPath = source?.startsWith('.') ?? false;
  return {
    source: isPath ? join(dirname(file), source ?? '') : source || undefined,
    isPath,
    target,
    readOnly: /\bro\b/.test(options),
  };
}

/** What each key that `!reset` and `!override` can name goes back to. */
function clear(service: ComposeService, key: string): void {
  const blank = blankService(service.name, service.file, service.dir);
  const fields: Record<string, (keyof ComposeService)[]> = {
    build: ['context', 'dockerfile'],
    depends_on: ['dependsOn'],
    env_file: ['envFiles'],
    profiles: ['profiles', 'optional'],
  };
  const own = /^(image|platform|volumes|command|entrypoint|environment|ports|healthcheck|restart)$/.test(key)
    ? [key as keyof ComposeService]
    : [];
  for (const field of fields[key] ?? own) Object.assign(service, { [field]: blank[field] });
}

/** Lays one file's entry over what the earlier ones said. `variables` fill its references. */
export function applyEntry(
  service: ComposeService,
  written: Table,
  file: string,
  variables: ReadonlyMap<string, Setting>,
): void {
  const entry: Table = {};
  for (const [key, value] of Object.entries(written)) {
    if (isReset(value) || OVERRIDE in table(value)) clear(service, key);
    if (!isReset(value)) entry[key] = at(value, OVERRIDE) ?? value;
  }
  const expand = (value: unknown) => expandCompose(text(value), (name) => variables.get(name)?.value);
  const isSecret = (value: unknown) =>
    Array.from(
      texts(value)
        .join(' ')
        .matchAll(/\$\{?(\w+)/g),
    ).some(([, name]) => variables.get(name ?? '')?.secret);
  const words = (value: unknown) =>
    Array.isArray(value)
      ? value.map(expand)
      : splitCommands(expand(value).replaceAll('\n', ' ')).flatMap(({ words, operator = '' }) =>
          /^(&&|\|\||;)$/.test(operator) ? [...words, operator] : words,
        );

  if (entry.image) Object.assign(service, { file, image: expand(entry.image), secretImage: isSecret(entry.image) });
  if (entry.build) {
    const { context = text(entry.build), dockerfile } = table(entry.build);
    if (context || !service.context) service.context = join(dirname(file), expand(context));
    if (dockerfile || !service.dockerfile)
      service.dockerfile = join(service.context ?? '.', expand(dockerfile) || 'Dockerfile');
  }
  for (const key of ['command', 'entrypoint'] as const) {
    if (entry[key]) service[key] = words(entry[key]);
    service.secretCommand ||= isSecret(entry[key]);
  }
  for (const key of ['platform', 'restart'] as const) if (entry[key] !== undefined) service[key] = expand(entry[key]);
  service.profiles.push(...texts(entry.profiles));
  service.optional = service.profiles.length > 0;
  if (entry.healthcheck) {
    const [kind, ...rest] = list(at(entry.healthcheck, 'test')).map(expand);
    const quoted = rest.map((word) =>
      kind === 'CMD' && /[^\w@%+=:,./-]/.test(word) ? `'${word.replaceAll("'", `'\\''`)}'` : word,
    );
    const isOff =
      kind === 'NONE' || at(entry.healthcheck, 'disable') === true || isSecret(at(entry.healthcheck, 'test'));
    service.healthcheck = isOff ? undefined : (rest.length > 0 ? quoted.join(' ') : kind) || service.healthcheck;
  }
  const aliases = Object.values(table(entry.networks)).flatMap((network) => texts(at(network, 'aliases')));
  service.hosts.push(...[...texts(entry.container_name), ...texts(entry.hostname), ...aliases].map(expand));
  for (const [name, terms] of [...pairs(entry.depends_on), ...pairs(entry.links)]) {
    const other = name.split(':')[0] ?? '';
    if (isReset(terms) || at(terms, 'required') === false) service.dependsOn.delete(other);
    else service.dependsOn.set(other, text(at(terms, 'condition')));
  }
  service.ports.push(
    ...[
      ...list(entry.ports).flatMap((port) => portOf(port, expand)),
      ...texts(entry.expose)
        .map((port) => ({ target: Number(expand(port)) }))
        .filter(({ target }) => target),
    ],
  );
  for (const volume of list(entry.volumes).map((item) => volumeOf(item, expand, file)))
    service.volumes = [...service.volumes.filter(({ target }) => target !== volume.target), volume];
  service.envFiles.push(...list(entry.env_file).map((item) => join(dirname(file), expand(at(item, 'path') ?? item))));
  for (const [key, given] of pairs(entry.environment)) {
    const value = at(given, OVERRIDE) ?? given ?? `\${${key}}`;
    if (isReset(given)) service.environment.delete(key);
    else service.environment.set(key, { key, variable: key, file, value: expand(value), secret: isSecret(value) });
  }
  service.unsupported.push(
    ...Object.keys(entry).filter((key) => UNSUPPORTED.test(key) && !service.unsupported.includes(key)),
  );
}
