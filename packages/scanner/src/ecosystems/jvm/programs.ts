import { byId, detect } from '@port-daddy/frameworks';
import { unique } from '../../files/data.ts';
import { basename, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME } from '../../model/names.ts';
import { newProgram } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { steeredFromSource } from '../../source/port-in-source.ts';
import { findInSource, sourceFiles } from '../../source/source-files.ts';
import { fromModules } from '../modules.ts';
import { type Build, jvmBuilds } from './builds.ts';
import { runCommand } from './command.ts';
import { withOwnDatabases } from './databases.ts';
import { documentsOf } from './documents.ts';
import { FRAMEWORKS } from './frameworks.ts';
import type { Profiles } from './profiles.ts';
import { profilesOf } from './profiles.ts';
import { configurationOf } from './properties.ts';
import { describedAsQuarkus } from './quarkus.ts';
import { modulesOf } from './reactor.ts';
import { describedAsSpring } from './spring.ts';
import { loadsSchema } from './tables.ts';

const MAIN = /\bvoid main\(|\bfun main\(/;
/** Such a handler answers an unknown path with a 500 too. */
const CATCHES_ALL = /@ExceptionHandler\((value *= *)?\{? *(Exception|Throwable)(\.|::)class/;
const LISTENS =
  /ServerBuilder|ServerSocket\(|HttpServer|embeddedServer\(|EngineMain|Javalin|Spark\.|new Server\(|\.listen\(/;

function programOf(repo: Repository, build: Build, isUsed: boolean): Program | undefined {
  const { dir, file, tool, name, dependencies } = build;
  const main = join(dir, 'src/main');
  if (
    !repo.hasFolder(main) ||
    dependencies.some((id) => /^com\.android|^aws-lambda|^com\.facebook\.react/.test(id)) ||
    repo.first(main, 'AndroidManifest.xml')
  )
    return undefined;
  const files = sourceFiles(repo, main, /\.(java|kt|groovy)$/);
  const boot = findInSource(repo, files, /SpringApplication(\.run|Builder)?\(|runApplication\b|@SpringBootApplication/);
  const entry = boot ?? findInSource(repo, files, MAIN);
  const framework = boot
    ? byId(FRAMEWORKS, 'spring-boot')
    : (detect(FRAMEWORKS.slice(1), dependencies) ?? byId(FRAMEWORKS, 'java'));
  const listener = findInSource(repo, files, LISTENS);
  const configured = repo.filesIn(join(main, 'resources'), /^application\./);
  const runs = framework.id === 'quarkus' || (framework.id === 'ktor' && configured.length > 0) ? !isUsed : entry;
  if (
    !runs ||
    (framework.id === 'java' &&
      (isUsed || TOOL_NAME.test(basename(dir)) || !(listener || repo.first(dir, 'Dockerfile'))))
  )
    return undefined;

  const documents = documentsOf(repo, build);
  const profiles: Profiles = boot
    ? profilesOf(repo, build, documents)
    : { active: framework.id === 'quarkus' ? ['dev'] : [] };
  const configuration = configurationOf(repo, dir, documents, profiles.active);
  const { settings } = configuration;
  const valuesOf = (key: RegExp) => settings.filter((setting) => key.test(setting.key)).map(({ value }) => value);
  const takesPort = framework.id === 'ktor' && !/embeddedServer/.test(repo.text(listener?.file));
  const modules = modulesOf(repo, build);
  const apart = modules.find((module) => tool === 'maven' && module.root !== build.root);
  const found = newProgram(framework, entry?.file ?? file, entry ? 'has the main class' : 'is built with its plugin', {
    dir,
    cmd: runCommand(repo, build, framework, entry?.file, takesPort ? '-port=${PORT}' : undefined),
    env: profiles.chosen ? { SPRING_PROFILES_ACTIVE: profiles.chosen } : {},
    aliases: [name, ...valuesOf(/^\w+\.application\.name$/)],
    usualPorts: valuesOf(/^((micronaut\.)?server|quarkus\.http)\.port$/)
      .map(Number)
      .filter(Boolean),
    settings,
    notes: apart ? [`No pom.xml builds it together with ${apart.dir}, so run "mvn install" there first.`] : [],
    sources: () => unique([entry?.file ?? file, ...(framework.ownSocket ? configured : []), ...files]),
    ...fromModules(modules.filter((module) => module === build || !repo.first(module.dir, 'package.json'))),
  });
  const hasPage = repo.first(join(main, 'resources'), 'static/index.html', 'templates/index.html');
  const lacksPage = !hasPage && findInSource(repo, files, CATCHES_ALL) !== undefined;
  const program = { ...found, loadsSchema: loadsSchema(repo, found), lacksPage };
  if (boot) return describedAsSpring(repo, build, program, configuration);
  if (framework.id === 'quarkus') return describedAsQuarkus(repo, program);
  if (takesPort || !framework.ownSocket) return program;
  return listener ? steeredFromSource(repo, program, LISTENS) : { ...program, port: 'none' };
}

export function jvmPrograms(repo: Repository): Program[] {
  const builds = jvmBuilds(repo);
  const used = new Set(builds.flatMap(({ dependencies }) => dependencies));
  const programs = builds.flatMap(
    (build) =>
      programOf(repo, build, used.has(build.name)) ?? repo.passOver(build.dir, 'a JVM module with no server to start'),
  );
  return withOwnDatabases(programs);
}
