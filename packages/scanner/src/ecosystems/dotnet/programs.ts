import { byId, commandOf, detect } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { at, captures, flatten, list, reachable, table, text } from '../../files/data.ts';
import { basename, dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME } from '../../model/names.ts';
import { newProgram, revised, withUsualPorts } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import type { Setting } from '../../model/setting.ts';
import { withFoundHealthRoute } from '../../source/health-route.ts';
import { lazily, sourceFiles } from '../../source/source-files.ts';
import type { Module } from '../modules.ts';
import { fromModules } from '../modules.ts';
import { FRAMEWORKS } from './frameworks.ts';

interface Project extends Module {
  sdk: string;
  references: string[];
  properties: Record<string, unknown>;
}

const PROJECT_FILE = /\.[cf]sproj$/;
const KESTREL_ENDPOINT = /^Kestrel__Endpoints__\w+__Url$/i;
const NOT_A_SERVICE =
  /^(Microsoft\.NET\.Test\.Sdk|xunit|NUnit|MSTest|BenchmarkDotNet|Aspire\.Hosting|Aspire\.AppHost|Microsoft\.Maui|Avalonia)/;
/** Aspire's clients read a named connection string, which its host would have set. */
const ASPIRE_CLIENTS: [call: RegExp, example: string][] = [
  [/\.Add(?:Npgsql(?:DbContext|DataSource))(?:<\w+>)?\("([\w-]+)"/g, 'Host=localhost;Port=5432'],
  [/\.AddRedis\w*\("([\w-]+)"/g, 'localhost:6379'],
  [/\.AddRabbitM\w+\("([\w-]+)"/g, 'amqp://localhost'],
];

function readProject(repo: Repository, file: string): Project {
  const dir = dirname(file);
  const project = table(repo.xml(file).Project);
  const items = (name: string) =>
    list(project.ItemGroup)
      .flatMap((group) => list(at(group, name)))
      .map((item) => text(at(item, 'Include')));
  const sdks = [project.Sdk].flat().map((sdk) => text(at(sdk, 'Name') ?? sdk).split('/')[0] ?? '');
  return {
    dir,
    file,
    sdk: sdks[0] ?? '',
    dependencies: [...sdks.slice(1), ...items('PackageReference')],
    references: items('ProjectReference').map((reference) => join(dir, reference)),
    properties: Object.assign({}, ...list(project.PropertyGroup).map(table)),
  };
}

function appSettings(repo: Repository, dir: string, sources: string[]): Setting[] {
  const files = ['appsettings.Development.json', 'appsettings.json'].flatMap((name) => repo.first(dir, name) ?? []);
  const written = files.flatMap((file) =>
    flatten(repo.json(file)).map(([path, value]) => ({ key: path.join('__'), variable: path.join('__'), value, file })),
  );
  const named = sources.flatMap((file) =>
    ASPIRE_CLIENTS.flatMap(([call, value]) =>
      captures(repo.text(file), call).map((name) => ({
        key: `ConnectionStrings__${name}`,
        variable: `ConnectionStrings__${name}`,
        value,
        file,
      })),
    ),
  );
  return [
    ...written,
    ...named.filter(({ key }) => !written.some((setting) => setting.key.toLowerCase() === key.toLowerCase())),
  ];
}

function programOf(repo: Repository, project: Project, modules: Project[], isUsed: boolean): Program | undefined {
  const { dir, file, sdk, dependencies, properties } = project;
  if (
    [sdk, ...dependencies].some((name) => NOT_A_SERVICE.test(name)) ||
    properties.UseMaui ||
    text(properties.OutputType) === 'Library'
  )
    return undefined;
  const hosted = dependencies.includes('Microsoft.Extensions.Hosting') || repo.first(dir, 'Dockerfile');
  const isConsole = /^exe$/i.test(text(properties.OutputType)) && hosted && !TOOL_NAME.test(basename(dir));
  const framework = detect(FRAMEWORKS, [sdk]) ?? (isConsole ? byId(FRAMEWORKS, 'dotnet') : undefined);
  // A WebAssembly client that a server refers to is served by that server.
  if (!framework || (framework.id === 'blazor' && isUsed) || /migrat/i.test(basename(file))) return undefined;
  const sources = lazily(() => sourceFiles(repo, dir, /\.[cf]s$/));
  const profiles = repo.text(join(dir, 'Properties/launchSettings.json'));
  const program = newProgram(framework, file, `uses ${sdk}`, {
    dir,
    cmd: commandOf(framework, {
      project: repo.filesIn(dir, PROJECT_FILE).length > 1 ? `--project ${shellQuote(basename(file))}` : '',
    }),
    aliases: [basename(file).replace(PROJECT_FILE, '')],
    usualPorts: captures(profiles, /"applicationUrl": *"([^"]*)/g)
      .flatMap((urls) => captures(urls, /:(\d+)/g))
      .map(Number),
    settings: appSettings(
      repo,
      dir,
      sources().filter((source) => /Program|Startup|Extensions/.test(source)),
    ),
    sources,
    ...fromModules(modules),
  });
  if (framework.id !== 'aspnet') return program;
  // Kestrel ignores --urls when its settings name endpoints.
  const endpoint = program.settings.find(({ key, value }) => KESTREL_ENDPOINT.test(key) && value.startsWith('http:'));
  if (!endpoint) return withFoundHealthRoute(repo, program);
  const steered = revised(program, { env: { [endpoint.key]: 'http://localhost:${PORT}' } });
  return withFoundHealthRoute(repo, withUsualPorts(steered, captures(endpoint.value, /:(\d+)/g).map(Number)));
}

export function dotnetPrograms(repo: Repository): Program[] {
  const projects = new Map(repo.manifests(PROJECT_FILE).map((file) => [file, readProject(repo, file)]));
  const used = new Set(
    [...projects.values()].filter(({ sdk }) => sdk.endsWith('.Web')).flatMap(({ references }) => references),
  );
  return [...projects.values()].flatMap((project) => {
    const modules = reachable([project], ({ references }) => references.flatMap((file) => projects.get(file) ?? []));
    return (
      programOf(repo, project, modules, used.has(project.file)) ??
      repo.passOver(project.dir, 'a .NET library, test, client or orchestrator')
    );
  });
}
