import semver from 'semver';
import { at, keys, reachable, remembered, type Table, table, text } from '../../files/data.ts';
import { basename, dirname, isWithin, join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Module } from '../modules.ts';
import { installRoot } from './workspaces.ts';

export interface NodePackage extends Module {
  name: string;
  manifest: Table;
  scripts: Record<string, string>;
  /** Development dependencies included. */
  installed: string[];
}

/** How a script names whichever package manager runs it. */
const OWN_MANAGER = /"?\$\{?npm_execpath\}?"?/g;

function readPackage(repo: Repository, file: string): NodePackage {
  const manifest = repo.json(file);
  const dependencies = keys(manifest.dependencies);
  const installed = [...dependencies, ...keys(manifest.devDependencies)];
  const scripts = Object.entries(table(manifest.scripts ?? manifest.tasks)).map(([name, script]) => [
    name,
    text(script).replace(OWN_MANAGER, 'npm') || text(at(script, 'command')),
  ]);
  return {
    dir: dirname(file),
    file,
    name: text(manifest.name),
    manifest,
    scripts: Object.assign(Object.create(null), Object.fromEntries(scripts)),
    dependencies,
    installed,
  };
}

/** The JavaScript packages of a repository, and how they use each other. */
export class NodePackages {
  readonly all: NodePackage[];
  private readonly byName: Map<string, NodePackage>;
  private readonly byDir: Map<string, NodePackage>;
  private readonly used = new Set<string>();
  private readonly parents: Set<string>;

  constructor(private readonly repo: Repository) {
    const read = repo.manifests(/^(package\.json|deno\.jsonc?)$/).map((file) => readPackage(repo, file));
    // Beside a package.json with scripts, a deno.json is a second way to run the same program.
    const isSecond = ({ file, dir }: NodePackage) =>
      !file.endsWith('package.json') && keys(repo.json(join(dir, 'package.json')).scripts).length > 0;
    this.all = read.filter((found) => !repo.warnings.has(found.file) && !isSecond(found));
    this.byName = new Map(this.all.map((found) => [found.name, found]));
    this.byDir = new Map(this.all.map((found) => [found.dir, found]));
    this.parents = new Set(this.all.flatMap(({ dir }) => upward(dir).slice(1)));
    for (const { dir, installed } of this.all) {
      for (const name of installed) if (!isWithin(this.byName.get(name)?.dir ?? dir, dir)) this.used.add(name);
    }
  }

  /** The package, and the repository's own packages that it uses at run time. */
  withLibraries(start: NodePackage): NodePackage[] {
    return reachable([start], (user) => {
      // Bundled applications often list everything under devDependencies.
      const names = user === start && user.dependencies.length === 0 ? user.installed : user.dependencies;
      // Front ends depend on a sibling service for its types, and do not inherit its database.
      return names
        .flatMap((name) => this.byName.get(name) ?? [])
        .filter(({ dir, scripts }) => !((scripts.start || scripts.dev) && /(^|\/)(apps|services)\//.test(dir)));
    });
  }

  /** The repository's own packages that this one lists, for any purpose. */
  listedBy({ installed, dir, manifest }: NodePackage): NodePackage[] {
    const versions = { ...table(manifest.devDependencies), ...table(manifest.dependencies) };
    // Outside a workspace, a package of the same name comes from the registry.
    const isLinked = (other: NodePackage) =>
      /^(\*$|workspace:|file:|link:|portal:|\.)/.test(text(versions[other.name])) ||
      installRoot(this.repo, other.dir) === installRoot(this.repo, dir);
    return installed
      .flatMap((name) => this.byName.get(name) ?? [])
      .filter((other) => other.dir !== dir && isLinked(other));
  }

  named(name: string): NodePackage | undefined {
    return this.byName.get(name);
  }

  in(dir: string): NodePackage | undefined {
    return this.byDir.get(dir);
  }

  isUsed({ name }: NodePackage): boolean {
    return this.used.has(name);
  }

  /** Whether it presents itself as something to import or to install. */
  looksLikeLibrary(found: NodePackage): boolean {
    return (
      this.isUsed(found) ||
      ['exports', 'types', 'typings', 'bin', 'peerDependencies'].some((key) => key in found.manifest)
    );
  }

  isWorkspaceRoot({ dir, manifest }: NodePackage): boolean {
    const declared =
      'workspaces' in manifest || 'workspace' in manifest || this.repo.first(dir, 'pnpm-workspace.yaml', 'lerna.json');
    return (Boolean(declared) && this.parents.has(dir)) || this.repo.has(join(dir, 'nx.json'));
  }

  /** The packages in a folder and above it, nearest first. */
  around(dir: string): NodePackage[] {
    return upward(dir).flatMap((folder) => this.byDir.get(folder) ?? []);
  }
}

const known = remembered((repo: Repository) => new NodePackages(repo));

export const packagesOf = (repo: Repository): NodePackages => known(repo, '');

export function isMigrationPackage({ dir, name }: NodePackage): boolean {
  return [basename(dir), basename(name)].some((word) => /(^|[-_])migrat(e|ions?|or)$/.test(word));
}

/** Whether a package depends on another, and allows only these versions of it. */
export function dependsWithin({ manifest }: NodePackage, name: string, versions: string): boolean {
  const range = text(at(manifest, 'dependencies', name) ?? at(manifest, 'devDependencies', name)).trim();
  return Boolean(range && semver.validRange(range) && semver.subset(range, versions));
}
