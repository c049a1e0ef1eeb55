import { at, list, reachable, remembered, text, texts } from '../../files/data.ts';
import { dirname, join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';

/** A pom.xml with what it inherits inside the repository, as Maven sees it when no profile is asked for. */
export interface Pom {
  /** Its own file, then its parents'. */
  files: string[];
  /** Fills in `${name}`. An unknown name stays. */
  filled(value: unknown): string;
  property(name: string): string | undefined;
  /** The elements at a path, in every project and default profile. The one that wins comes first. */
  all(...path: string[]): unknown[];
}

const MOST_NESTED_PROPERTIES = 5;

export const artifactOf = (element: unknown) => text(at(element, 'artifactId'));

function parentOf(repo: Repository, file: string): string[] {
  const name = artifactOf(at(repo.xml(file), 'project', 'parent'));
  const above = upward(dirname(file)).map((folder) => join(folder, 'pom.xml'));
  const candidates = name ? [...above.slice(1), ...repo.manifests(/^pom\.xml$/)] : [];
  const parent = candidates.find((other) => artifactOf(repo.xml(other).project) === name);
  return parent ? [parent] : [];
}

function withDefaultProfiles(project: unknown): unknown[] {
  const profiles = list(at(project, 'profiles', 'profile'));
  return [...profiles.filter((profile) => at(profile, 'activation', 'activeByDefault') === 'true').reverse(), project];
}

export const pomOf = remembered((repo: Repository, file): Pom => {
  const files = reachable([file], (pom) => parentOf(repo, pom));
  const models = files.flatMap((pom) => withDefaultProfiles(repo.xml(pom).project));
  const all = (...path: string[]) => models.flatMap((model) => list(at(model, ...path)));
  const written = (name: string) => all('properties', name).map(text)[0];
  const fill = (value: string, depth: number): string =>
    value.replace(/\$\{([\w.-]+)\}/g, (whole, name) => {
      const found = depth < MOST_NESTED_PROPERTIES ? written(name) : undefined;
      return found === undefined ? whole : fill(found, depth + 1);
    });
  return {
    files,
    all,
    filled: (value) => fill(text(value), 0),
    property: (name) => (written(name) === undefined ? undefined : fill(`\${${name}}`, 0)),
  };
});

export function usesPlugin(pom: Pom, name: string): boolean {
  return pom.all('build', 'plugins', 'plugin').some((plugin) => artifactOf(plugin) === name);
}

/** Every declaration of a plugin, those that only configure it included. */
export function declarationsOf(pom: Pom, name: string): unknown[] {
  const managed = pom.all('build', 'pluginManagement', 'plugins', 'plugin');
  return [...pom.all('build', 'plugins', 'plugin'), ...managed].filter((plugin) => artifactOf(plugin) === name);
}

export function executionsOf(pom: Pom, name: string): unknown[] {
  return declarationsOf(pom, name).flatMap((plugin) => list(at(plugin, 'executions', 'execution')));
}

/** The values at a path in a plugin's configurations. */
export function configured(pom: Pom, name: string, ...path: string[]): string[] {
  return [...declarationsOf(pom, name), ...executionsOf(pom, name)]
    .flatMap((holder) => list(at(holder, 'configuration', ...path)))
    .map(pom.filled)
    .filter(Boolean);
}

/** The folders that a pom.xml builds, its own included. */
function modulesUnder(repo: Repository, dir: string): string[] {
  return reachable([dir], (folder) =>
    withDefaultProfiles(repo.xml(join(folder, 'pom.xml')).project)
      .flatMap((model) => texts(at(model, 'modules', 'module')))
      .map((name) => join(folder, name.replace(/\/?pom\.xml$/, ''))),
  );
}

/** The highest folder whose pom.xml builds this one among its modules, or else the folder itself. */
export const reactorOf = remembered(
  (repo: Repository, dir): string => upward(dir).findLast((folder) => modulesUnder(repo, folder).includes(dir)) ?? dir,
);
