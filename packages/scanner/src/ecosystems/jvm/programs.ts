import { byId, commandOf, detect } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { unique } from '../../files/data.ts';
import { basename, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME } from '../../model/names.ts';
import { newProgram } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { steeredFromSource } from '../../source/port-in-source.ts';
import { findInSource, sourceFiles } from '../../source/source-files.ts';
import { fromModules, withLinked } from '../modules.ts';
import { type Build, jvmBuilds } from './builds.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { applicationSettings } from './properties.ts';
import { describedAsSpring } from './spring.ts';

const MAIN = /\bvoid main\(|\bfun main\(/;
const LISTENS =
  /ServerBuilder|ServerSocket\(|HttpServer|embeddedServer\(|EngineMain|Javalin|Spark\.|new Server\(|\.listen\(/;

function launcher(repo: Repository, { dir, tool }: Build): string {
  const wrapper = repo.nearest(dir, tool === 'maven' ? 'mvnw' : 'gradlew');
  const program = wrapper
    ? shellQuote(relative(dir, wrapper).replace(/^(?!\.)/, './'))
    : { maven: 'mvn', gradle: 'gradle' }[tool];
  // A Gradle daemon would start the application outside the service's processes.
  return tool === 'gradle' ? `${program} --no-daemon` : program;
}

function programOf(repo: Repository, build: Build, modules: Build[], isUsed: boolean): Program | undefined {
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

  const mainClass = entry?.file
    .replace(/^.*?src\/main\/\w+\//, '')
    .replace(/\.kt$/, 'Kt')
    .replace(/\.java$/, '')
    .replaceAll('/', '.');
  const goal = commandOf(framework, { main: shellQuote(mainClass ?? 'io.ktor.server.netty.EngineMain') }).split(' | ')[
    tool === 'maven' ? 0 : 1
  ];
  const settings = applicationSettings(repo, dir);
  const valuesOf = (key: RegExp) => settings.filter((setting) => key.test(setting.key)).map(({ value }) => value);
  const program = newProgram(
    framework,
    entry?.file ?? file,
    entry ? 'has the main class' : 'is built with its plugin',
    {
      dir,
      cmd: `${launcher(repo, build)} ${goal}`,
      aliases: [name, ...valuesOf(/^\w+\.application\.name$/)],
      usualPorts: valuesOf(/^((micronaut\.)?server|quarkus\.http)\.port$/)
        .map(Number)
        .filter(Boolean),
      settings,
      notes:
        tool === 'maven' && modules.length > 1
          ? ['It uses sibling modules, so run "mvn install -DskipTests" at the root first.']
          : [],
      sources: () => unique([entry?.file ?? file, ...(framework.ownSocket ? configured : []), ...files]),
      ...fromModules(modules),
    },
  );
  if (boot) return describedAsSpring(program);
  if (framework.id === 'ktor' && !/embeddedServer/.test(repo.text(listener?.file)))
    return { ...program, cmd: `${program.cmd} ${tool === 'maven' ? '-Dexec.args' : '--args'}=-port=\${PORT}` };
  if (!framework.ownSocket) return program;
  return listener ? steeredFromSource(repo, program, LISTENS) : { ...program, port: 'none' };
}

export function jvmPrograms(repo: Repository): Program[] {
  const builds = jvmBuilds(repo);
  const byName = new Map(
    builds.filter(({ dir }) => repo.hasFolder(join(dir, 'src'))).map((build) => [build.name, build]),
  );
  const used = new Set(builds.flatMap(({ dependencies }) => dependencies));
  return builds.flatMap(
    (build) =>
      programOf(repo, build, withLinked(build, byName), used.has(build.name)) ??
      repo.passOver(build.dir, 'a JVM module with no server to start'),
  );
}
