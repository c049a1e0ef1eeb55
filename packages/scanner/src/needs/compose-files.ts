import { at, list, type Table, table, text, texts, unique } from '../files/data.ts';
import { basename, dirname, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Setting } from '../model.ts';
import { envSettingsIn, interpolate } from './env-examples.ts';

export interface ComposeService {
  name: string;
  file: string;
  /** The folder of the compose project that it belongs to. */
  dir: string;
  /** The names that other containers reach it by. */
  hosts: string[];
  image?: string;
  /** The image's name holds a value of a real env file. */
  secretImage?: boolean;
  context?: string;
  dockerfile?: string;
  /** Folders of the repository that it mounts. */
  mounts: string[];
  command: string;
  dependsOn: string[];
  environment: Map<string, Setting>;
  ports: { published?: number; target: number }[];
  /** It starts only when a profile asks for it. */
  optional: boolean;
}

const COMPOSE_FILE = /^(.+[.-])?compose([._-].+)?\.ya?ml$/;
const FOR_TESTS = /(^|[^a-z])(tests?|testing|e2e|ci|cypress|playwright)([^a-z]|$)/i;
const FOR_PRODUCTION =
  /(^|[^a-z])(prod(uction)?|deploy(ments?)?|staging|release|swarm|self-?host\w*|traefik)([^a-z]|$)/i;
const FOR_DEVELOPMENT =
  /^(override|dev(elop(ment)?)?|local|env|infra(structure)?|deps|dependencies|services|middleware|db|base|common)$/;
const MOST_NESTING = 5;

const qualifier = (file: string) =>
  basename(file)
    .replace(/(docker-)?compose|\.ya?ml$/g, '')
    .replace(/^[._-]+|[._-]+$/g, '');

/** The files that make up development, grouped by folder, each group in the order of its overrides. */
function developmentFiles(repo: Repository): string[][] {
  const all = repo.manifests(COMPOSE_FILE).filter((file) => !FOR_TESTS.test(file));
  const tiers = [all.filter((file) => !FOR_PRODUCTION.test(file)), all];
  const files = tiers.find((tier) => tier.length > 0) ?? [];
  const groups = unique(files.map(dirname)).map((dir) => {
    const here = files.filter((file) => dirname(file) === dir);
    const chosen = [
      ...here.filter((file) => qualifier(file) === ''),
      ...here.filter((file) => FOR_DEVELOPMENT.test(qualifier(file))),
    ];
    return chosen.length > 0 ? chosen : [here.find((file) => /postgres/.test(file)) ?? here[0] ?? ''];
  });
  const rank = ([file = '']: string[]) =>
    dirname(file) === '.'
      ? 0
      : file.startsWith('.devcontainer')
        ? 99
        : file.split('/').length - Number(/dev|local/.test(file)) * 1.5 + 1;
  return groups.sort((a, b) => rank(a) - rank(b));
}

function portOf(entry: unknown, expand: (value: unknown) => string): ComposeService['ports'] {
  const { target, published } = table(entry);
  const parts = target ? [expand(published), expand(target)] : (expand(entry).split('/')[0]?.split(':') ?? []);
  const [inner, outer] = parts.reverse().map(Number);
  return inner ? [{ target: inner, published: outer || undefined }] : [];
}

function pairs(value: unknown): [string, unknown][] {
  if (!Array.isArray(value)) return Object.entries(table(value));
  return texts(value).map((line) => [
    line.split('=')[0] ?? '',
    line.includes('=') ? line.slice(line.indexOf('=') + 1) : null,
  ]);
}

class Project {
  readonly services = new Map<string, ComposeService>();
  private readonly variables: Map<string, Setting>;

  constructor(
    private readonly repo: Repository,
    private readonly dir: string,
  ) {
    this.variables = new Map(
      [...envSettingsIn(repo, '.'), ...envSettingsIn(repo, dir)].map((setting) => [setting.key, setting]),
    );
  }

  read(file: string, depth = 0): void {
    const [document = {}] = this.repo.yaml(file);
    for (const included of depth < MOST_NESTING ? list(document.include) : []) {
      for (const path of texts(at(included, 'path') ?? included)) this.read(join(dirname(file), path), depth + 1);
    }
    for (const [name, entry] of Object.entries(table(document.services))) {
      const blank = {
        hosts: [name],
        mounts: [],
        command: '',
        dependsOn: [],
        environment: new Map(),
        ports: [],
        optional: false,
      };
      const service = this.services.get(name) ?? { name, file, dir: this.dir, ...blank };
      this.services.set(name, service);
      this.apply(service, table(entry), file, 0);
    }
  }

  private isSecret(value: unknown): boolean {
    return Array.from(text(value).matchAll(/\$\{?(\w+)/g)).some(([, name]) => this.variables.get(name ?? '')?.secret);
  }

  private apply(service: ComposeService, entry: Table, file: string, depth: number): void {
    const expand = (value: unknown) => interpolate(text(value), (name) => this.variables.get(name)?.value);
    const path = (...parts: unknown[]) => join(dirname(file), ...parts.map(expand));
    if (entry.extends && depth < MOST_NESTING) {
      const from = at(entry.extends, 'file') ? path(at(entry.extends, 'file')) : file;
      const base = at(this.repo.yaml(from)[0], 'services', text(at(entry.extends, 'service') ?? entry.extends));
      this.apply(service, table(base), from, depth + 1);
    }
    if (entry.image)
      Object.assign(service, { file, image: expand(entry.image), secretImage: this.isSecret(entry.image) });
    if (entry.build) {
      const { context = text(entry.build), dockerfile } = table(entry.build);
      if (context || !service.context) service.context = path(context);
      if (dockerfile || !service.dockerfile)
        service.dockerfile = join(service.context ?? '.', expand(dockerfile) || 'Dockerfile');
    }
    if (entry.command ?? entry.entrypoint) service.command = texts(entry.command ?? entry.entrypoint).join(' ');
    if (entry.profiles) service.optional = texts(entry.profiles).length > 0;
    service.hosts.push(...texts(entry.container_name), ...texts(entry.hostname));
    service.dependsOn.push(
      ...[...pairs(entry.depends_on), ...pairs(entry.links)].map(([name]) => name.split(':')[0] ?? ''),
    );
    service.ports.push(...list(entry.ports).flatMap((port) => portOf(port, expand)));
    const sources = list(entry.volumes).map((volume) => text(at(volume, 'source') ?? volume).split(':')[0] ?? '');
    service.mounts.push(...sources.filter((source) => source.startsWith('.')).map((source) => path(source)));
    for (const [key, given] of pairs(entry.environment)) {
      const value = given ?? `\${${key}}`;
      service.environment.set(key, { key, variable: key, file, value: expand(value), secret: this.isSecret(value) });
    }
  }
}

/** The services of the development compose files, with overrides, includes and `extends` applied. Main files come first. */
export function readCompose(repo: Repository): ComposeService[] {
  return developmentFiles(repo).flatMap((files) => {
    const project = new Project(repo, dirname(files[0] ?? '.'));
    for (const file of files) project.read(file);
    return [...project.services.values()];
  });
}
