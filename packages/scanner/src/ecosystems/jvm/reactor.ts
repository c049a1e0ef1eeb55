import { shellQuote } from '@port-daddy/system';
import { at, unique } from '../../files/data.ts';
import { isWithin, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newTask } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import type { Scene, Wait } from '../ecosystem.ts';
import { withLinked } from '../modules.ts';
import type { Build } from './builds.ts';
import { buildIn, jvmBuilds, launcher } from './builds.ts';
import { mavenOptions } from './maven-options.ts';
import { artifactOf, pomOf } from './pom.ts';

const CLASS_PATH_FILE = 'target/classpath';

/**
 * Starts a module from its classes and its siblings', as an IDE does. Maven's own goals would take the siblings from
 * `~/.m2`, where every checkout installs over the others.
 */
export const FROM_CLASSES = `java -cp "target/classes:$(cat ${CLASS_PATH_FILE})"`;

/** A module, and those of the repository that it depends on. */
export function modulesOf(repo: Repository, build: Build): Build[] {
  const hasContent = ({ dir }: Build) => repo.hasFolder(join(dir, 'src')) || repo.first(dir, 'package.json');
  const others = jvmBuilds(repo).filter(hasContent);
  // Of modules with one name, the last counts.
  const nearestLast = [...others, ...others.filter(({ root }) => root === build.root)];
  return withLinked(build, new Map(nearestLast.map((other) => [other.name, other])));
}

/** Whether Maven finds what a module needs only when it is run from the root. */
export function needsReactor(repo: Repository, build: Build): boolean {
  if (build.tool !== 'maven') return false;
  const pom = pomOf(repo, build.file);
  const managed = pom.all('dependencyManagement', 'dependencies', 'dependency');
  const imported = managed.filter((dependency) => at(dependency, 'scope') === 'import');
  const wanted = [...pom.all('dependencies', 'dependency'), ...imported].map(artifactOf);
  return jvmBuilds(repo).some((other) => other !== build && other.root === build.root && wanted.includes(other.name));
}

function compileTask(repo: Repository, root: string, apps: readonly Build[]): Program {
  const modules = unique(apps.flatMap((app) => modulesOf(repo, app))).filter((module) => module.root === root);
  const inRoot = (file: string) => relative(root, file);
  const selected = apps.map(({ dir }) => inRoot(dir) || '.').join(',');
  // The servlet container of a web archive has the scope "provided".
  const hasArchive = apps.some(({ file }) => at(repo.xml(file), 'project', 'packaging') === 'war');
  const cmd = [
    launcher(repo, root, 'maven'),
    ...(selected === '.' ? [] : [`-pl ${shellQuote(selected)} -am`]),
    `compile dependency:build-classpath -Dmdep.outputFile=${CLASS_PATH_FILE}`,
    ...(hasArchive ? [] : ['-DincludeScope=runtime']),
    ...mavenOptions(repo, modules),
  ].join(' ');
  const poms = unique([join(root, 'pom.xml'), ...modules.flatMap(({ file }) => pomOf(repo, file).files)]);
  const sources = modules.map(({ dir }) => join(dir, 'src/main')).filter((dir) => repo.hasFolder(dir));
  return newTask('build', 'maven', join(root, 'pom.xml'), 'lists the classes and libraries to run', {
    dir: root,
    cmd,
    inputs: [...poms, ...sources].filter((file) => isWithin(file, root)).map(inRoot),
    outputs: apps.map(({ dir }) => inRoot(join(dir, CLASS_PATH_FILE))),
  });
}

/** One compile for each root, since two at once would write the same classes. */
export function reactorBuilds({ repo }: Scene, programs: readonly Program[]): Wait[] {
  const users = programs.flatMap((waiter) => {
    const build = waiter.cmd.startsWith(FROM_CLASSES) ? buildIn(repo, waiter.dir) : undefined;
    return build ? [{ waiter, build }] : [];
  });
  return unique(users.map(({ build }) => build.root)).flatMap((root) => {
    const own = users.filter(({ build }) => build.root === root);
    const task = compileTask(repo, root, unique(own.map(({ build }) => build)));
    return own.map(({ waiter }) => ({ task, waiter }));
  });
}
