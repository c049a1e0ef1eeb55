import { at, list, type Table, table, text, texts, unique } from '../files/data.ts';
import { OVERRIDE, RESET } from '../files/formats.ts';
import { basename, dirname, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import type { Setting } from '../model/setting.ts';
import { envSettingsIn } from '../source/env-examples.ts';
import { applyEntry, blankService } from './service.ts';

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
      if (RESET in table(entry) || OVERRIDE in table(entry)) this.services.delete(name);
      if (RESET in table(entry)) continue;
      const service = this.services.get(name) ?? blankService(name, file, this.dir);
      this.services.set(name, service);
      this.apply(service, table(at(entry, OVERRIDE) ?? entry), file, 0);
    }
  }

  private apply(service: ComposeService, entry: Table, file: string, depth: number): void {
    if (entry.extends && depth < MOST_NESTING) {
      const from = at(entry.extends, 'file') ? join(dirname(file), text(at(entry.extends, 'file'))) : file;
      const base = at(this.repo.yaml(from)[0], 'services', text(at(entry.extends, 'service') ?? entry.extends));
      this.apply(service, table(base), from, depth + 1);
    }
    applyEntry(service, entry, file, this.variables);
  }
}

/** The services of the development compose files, with overrides, includes and `extends` applied. Main files come first. */
export function readCompose(repo: Repository): ComposeService[] {
  return developmentFiles(repo).flatMap((files) => {
    const project = new Project(repo, dirname(files[0] ?? '.'));
    for (const file of files) project.read(file);
    const chosen = (
      repo
        .text(repo.first(dirname(files[0] ?? '.'), '.env.example', '.env'))
        .match(/^COMPOSE_PROFILES=["']?([\w,-]+)/m)?.[1] ?? ''
    ).split(',');
    const services = [...project.services.values()];
    for (const service of services) service.optional &&= !service.profiles.some((profile) => chosen.includes(profile));
    return services;
  });
}
