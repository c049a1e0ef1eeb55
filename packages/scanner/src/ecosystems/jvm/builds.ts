import { shellQuote } from '@port-daddy/system';
import { at, captures, reachable, remembered, table, text } from '../../files/data.ts';
import { basename, dirname, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { code } from '../../source/source-files.ts';
import type { Module } from '../modules.ts';
import { artifactOf, pomOf, reactorOf } from './pom.ts';

/** A Maven or Gradle module. Its dependencies are artifact ids, plugin ids and the names of sibling modules. */
export interface Build extends Module {
  tool: 'maven' | 'gradle';
  name: string;
  /** The folder from which all its sibling modules are built. */
  root: string;
  /** Of Gradle: its script, with what the root and the convention plugins add. */
  script: string;
}

function mavenBuild(repo: Repository, file: string): Build {
  const dir = dirname(file);
  const pom = pomOf(repo, file);
  const used = pom.all('dependencies', 'dependency').filter((dependency) => at(dependency, 'scope') !== 'test');
  const elements = [...used, ...pom.all('build', 'plugins', 'plugin'), ...pom.all('parent')];
  return {
    tool: 'maven',
    dir,
    file,
    name: artifactOf(repo.xml(file).project),
    root: reactorOf(repo, dir),
    script: '',
    dependencies: elements.map(artifactOf).filter(Boolean),
  };
}

/** What the aliases of a version catalog stand for, by the name that a build script uses. */
function catalogOf(repo: Repository, dir: string): Map<string, string> {
  const catalog = repo.toml(repo.nearest(dir, 'gradle/libs.versions.toml'));
  const entries = (section: string, prefix: string, pick: (entry: unknown) => string | undefined) =>
    Object.entries(table(catalog[section])).map(
      ([alias, entry]) => [prefix + alias.replace(/[-_]/g, '.'), pick(entry) ?? ''] as const,
    );
  return new Map([
    ...entries('libraries', '', (entry) => text(at(entry, 'name')) || text(at(entry, 'module') ?? entry).split(':')[1]),
    ...entries('plugins', 'plugins.', (entry) => text(at(entry, 'id') ?? entry).split(':')[0]),
  ]);
}

/** A build script is a program, so only its declarations are picked out. */
function declaredIn(script: string, catalog: Map<string, string>): string[] {
  const active = script.replace(/^.*(\btest[A-Z]\w+|apply[ (]false|\bclasspath\b).*$/gm, '');
  return [
    ...captures(active, /["'][\w.-]+:([\w.-]+)[:"']|\bname: *["']([\w.-]+)/g),
    ...captures(active, /(?:\bid[ (]+|apply plugin: *)["']([\w.-]+)|^\s*(application)\s*\{?$/gm),
    ...captures(active, /\bproject\((?:path *[:=] *)?["'][\w:-]*?([\w-]+)["']/g),
    ...captures(active, /\blibs\.([\w.]+)/g).flatMap((alias) => catalog.get(alias) ?? []),
  ];
}

function gradleBuild(repo: Repository, file: string): Build {
  const dir = dirname(file);
  const catalog = catalogOf(repo, dir);
  const root = dirname(repo.nearest(dir, 'settings.gradle', 'settings.gradle.kts') ?? file);
  const shared =
    root === dir
      ? ''
      : (
          code(repo, repo.first(root, 'build.gradle', 'build.gradle.kts')).match(
            /^(?:sub|all)projects *\{[\s\S]*?^\}/gm,
          ) ?? []
        ).join('\n');
  const folders = ['buildSrc', 'build-logic'].flatMap((name) =>
    ['kotlin', 'groovy'].map((language) => join(root, name, 'src/main', language)),
  );
  const convention = (id: string) =>
    folders.flatMap((folder) => repo.first(folder, `${id}.gradle.kts`, `${id}.gradle`) ?? []);
  const dependencies = reachable(declaredIn(`${code(repo, file)}\n${shared}`, catalog), (id) =>
    convention(id).flatMap((plugin) => declaredIn(code(repo, plugin), catalog)),
  );
  const plugins = dependencies.flatMap(convention).map((plugin) => code(repo, plugin));
  const script = [code(repo, file), shared, ...plugins].join('\n');
  return { tool: 'gradle', dir, file, name: basename(dir), root, script, dependencies };
}

const buildsOf = remembered((repo: Repository): Build[] => {
  const maven = repo.manifests(/^pom\.xml$/).map((file) => mavenBuild(repo, file));
  const scripts = repo
    .manifests(/^build\.gradle(\.kts)?$/)
    .filter((file) => !repo.first(dirname(file), 'pom.xml') && !/(^|\/)(buildSrc|build-logic)\//.test(file));
  return [...maven, ...scripts.map((file) => gradleBuild(repo, file))];
});

export const jvmBuilds = (repo: Repository) => buildsOf(repo, '');

export function buildIn(repo: Repository, dir: string): Build | undefined {
  return jvmBuilds(repo).find((build) => build.dir === dir);
}

/** How a person calls the build tool in a folder. */
export function launcher(repo: Repository, dir: string, tool: Build['tool']): string {
  const wrapper = repo.nearest(dir, tool === 'maven' ? 'mvnw' : 'gradlew');
  const program = wrapper
    ? shellQuote(relative(dir, wrapper).replace(/^(?!\.)/, './'))
    : { maven: 'mvn', gradle: 'gradle' }[tool];
  // A Gradle daemon would start the application outside the service's processes.
  return tool === 'gradle' ? `${program} --no-daemon` : program;
}
