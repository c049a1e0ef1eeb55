import type { Framework } from '@port-daddy/frameworks';
import { commandOf } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Build } from './builds.ts';
import { launcher } from './builds.ts';
import { mavenOptions } from './maven-options.ts';
import { configured, declarationsOf, type Pom, pomOf } from './pom.ts';
import { FROM_CLASSES, modulesOf, needsReactor } from './reactor.ts';

const BOOT_PLUGIN = 'spring-boot-maven-plugin';
const KTOR_MAIN = 'io.ktor.server.netty.EngineMain';
/** Their goals pass over the modules that are no application. */
const RUNS_IN_A_REACTOR = /^(quarkus|micronaut)$/;

function classOf(file: string): string {
  return file
    .replace(/^.*?src\/main\/\w+\//, '')
    .replace(/\.kt$/, 'Kt')
    .replace(/\.(java|groovy)$/, '')
    .replaceAll('/', '.');
}

/** A parent from outside the repository is taken to bring the plugin. Some generators switch it off. */
function hasRunGoal(pom: Pom): boolean {
  const hasOuterParent = pom.all('parent').length >= pom.files.length;
  const isKnown = hasOuterParent || declarationsOf(pom, BOOT_PLUGIN).length > 0;
  return isKnown && configured(pom, BOOT_PLUGIN, 'skip')[0] !== 'true';
}

/** The command that runs a module. `entry` is the file of its main class, and `argument` is for that class. */
export function runCommand(
  repo: Repository,
  build: Build,
  framework: Framework,
  entry: string | undefined,
  argument?: string,
): string {
  const { dir, root, tool, script } = build;
  const main = shellQuote(entry ? classOf(entry) : KTOR_MAIN);
  const [goal, task] = commandOf(framework, { main }).split(' | ');
  const line = (...words: (string | false | undefined)[]) => words.filter(Boolean).join(' ');
  const program = launcher(repo, dir, tool);
  if (tool === 'gradle') {
    // JHipster's task bundles the front end, which runs as a service of its own.
    const bundles = script.includes('profile_dev.gradle') && repo.first(dir, 'package.json');
    return line(program, task, bundles && '-x webapp', argument && `--args=${argument}`);
  }
  const isLinked = needsReactor(repo, build);
  const lacksGoal = framework.id === 'spring-boot' && !hasRunGoal(pomOf(repo, build.file));
  if (lacksGoal || (isLinked && !RUNS_IN_A_REACTOR.test(framework.id))) return line(FROM_CLASSES, main, argument);
  const options = mavenOptions(repo, modulesOf(repo, build));
  return line(
    program,
    isLinked && `-f ${shellQuote(relative(dir, root))} -pl ${shellQuote(relative(root, dir))} -am`,
    goal,
    // That goal compiles the tests first, and a broken one would stop it.
    framework.id === 'spring-boot' && repo.isCloned(join(dir, 'src/test')) && '-Dmaven.test.skip',
    ...options.filter((option) => option !== '-Dexec.skip' || !goal?.includes('exec:')),
    argument && `-Dexec.args=${argument}`,
  );
}
