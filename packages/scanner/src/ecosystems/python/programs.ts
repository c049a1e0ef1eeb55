import type { Framework } from '@port-daddy/frameworks';
import { byId, commandOf, markedBy } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { basename, dirname, join, relative, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME, WORKER_NAME } from '../../model/names.ts';
import { newProgram, revised, sharedWith } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { withFoundHealthRoute } from '../../source/health-route.ts';
import { onFixedPort, steeredFromSource } from '../../source/port-in-source.ts';
import { code, findInSource, sourceFiles } from '../../source/source-files.ts';
import { fromModules, withLinked } from '../modules.ts';
import { djangoProgram } from './django.ts';
import { celeryPrograms, withFastapiCommand } from './entry-points.ts';
import { pythonFor } from './environment.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { type PythonProject, pythonProjects } from './projects.ts';

const LISTENS =
  /add_(in)?secure_port\(|serve_forever\(|run_app\(|\.listen\(|start_server\(|uvicorn\.(run|Server)\(|\.run\([^)]*port=|\bserve\(/;
const APP_CLASSES: Record<string, string> = {
  fastapi: 'FastAPI',
  litestar: 'Litestar',
  starlette: 'Starlette',
  quart: 'Quart',
  sanic: 'Sanic',
  flask: '\\w*Flask',
  celery: '\\w*Celery',
};
const SCRIPT_SIGNS: Record<string, RegExp> = {
  streamlit: /^import streamlit/m,
  gradio: /\.launch\(/,
  aiohttp: /\brun_app\(/,
  tornado: /\.listen\(/,
};

interface Unit {
  dir: string;
  project: PythonProject;
  modules: PythonProject[];
  files: string[];
}

/** The object that a server should load: one at the top of a module, or else a factory. */
function findApp(
  repo: Repository,
  files: string[],
  id: string,
): { file: string; name: string; factory?: boolean } | undefined {
  const type = `(?:\\w+\\.)?${APP_CLASSES[id]}`;
  const maker = id === 'celery' ? '\\w*celery\\w*' : '(?:create|make|get|build|init)_\\w*app(?:lication)?';
  if (!findInSource(repo, files, new RegExp(`\\b${type}[()]`))) return undefined;
  const made = findInSource(repo, files, new RegExp(`^(\\w+)(?: *: *\\w+)? *= *(?:${type}|${maker})\\(`, 'm'));
  if (made) return { file: made.file, name: made.match[1] ?? 'app' };
  const factory =
    id === 'celery' ? undefined : findInSource(repo, files, /^def ((?:create|make|get|build)_app(?:lication)?)\(/m);
  return factory && { file: factory.file, name: factory.match[1] ?? '', factory: true };
}

function dockerScript(repo: Repository, { dir, files }: Unit): string | undefined {
  const name = repo.text(join(dir, 'Dockerfile')).match(/^(?:CMD|ENTRYPOINT).*?([\w-]+\.py)\b/m)?.[1];
  return files.find((file) => basename(file) === name);
}

function appProgram(repo: Repository, unit: Unit, framework: Framework): Program | undefined {
  const { dir, project, modules, files } = unit;
  const sign = SCRIPT_SIGNS[framework.id];
  const scripts = files.filter((file) => !/\/pages\//.test(file));
  const script = sign && findInSource(repo, scripts, sign)?.file;
  const app = sign
    ? script && { file: dockerScript(repo, unit) ?? script, name: '' }
    : findApp(repo, files, framework.id);
  if (!app) return undefined;
  const file = relative(dir, app.file);
  const isSourceRoot =
    file.startsWith('src/') &&
    !repo.has(join(dir, 'src/__init__.py')) &&
    !/^(from|import) src\b/m.test(repo.text(app.file));
  const module = file
    .slice(isSourceRoot ? 4 : 0)
    .replace(/(\/__init__)?\.py$/, '')
    .replaceAll('/', '.');
  const factory = 'factory' in app && app.factory && /uvicorn|sanic/.test(framework.command ?? '') ? ' --factory' : '';
  const runner = pythonFor(repo, dir);
  const target = shellQuote(`${module}:${app.name}`);
  const cmd = commandOf(framework, {
    python: runner.python,
    app: target + factory,
    file: shellQuote(file),
  });
  const env = { ...runner.env, ...(isSourceRoot && !sign && { PYTHONPATH: 'src' }) };
  const usualPorts = [Number(code(repo, app.file).match(/\.run\([^)]*port\s*=[^)]*?(\d{4,5})/)?.[1])].filter(Boolean);
  const details = {
    dir,
    cmd,
    env,
    interpreter: runner.python,
    target,
    usualPorts,
    aliases: dir === project.dir ? [project.name] : [],
    sources: () => [app.file, ...files],
    ...fromModules(modules),
  };
  const program = newProgram(framework, app.file, app.name ? `defines ${app.name}` : 'starts it', details);
  const steered = framework.ownSocket ? steeredFromSource(repo, program, LISTENS) : program;
  // Gradio reads its variable only when the call names no port.
  const named = framework.id === 'gradio' && code(repo, app.file).match(/\bserver_port *= *(\d{4,5})\b/)?.[1];
  if (named) return onFixedPort(steered, Number(named), app.file);
  return framework.type === 'server' ? withFoundHealthRoute(repo, steered) : steered;
}

function scriptProgram(repo: Repository, unit: Unit): Program | undefined {
  const { dir, modules, files } = unit;
  const top = files.filter(
    (file) => /^((src|app)\/)?[^/]+$/.test(relative(dir, file)) && !TOOL_NAME.test(basename(file)),
  );
  const isMain = (file: string) => /__name__ == ["']__main__|^(while True|\S.*serve_forever)/m.test(repo.text(file));
  const isWorker = (file: string) => isMain(file) && WORKER_NAME.test(`${basename(dir)}/${basename(file)}`);
  const file = dockerScript(repo, unit) ?? findInSource(repo, top.filter(isMain), LISTENS)?.file ?? top.find(isWorker);
  if (!file || TOOL_NAME.test(dir)) return undefined;
  const framework = byId(FRAMEWORKS, 'python');
  const runner = pythonFor(repo, dir);
  const cmd = commandOf(framework, { python: runner.python, file: shellQuote(relative(dir, file)) });
  const program = newProgram(framework, file, 'is a script that keeps running', {
    dir,
    cmd,
    env: runner.env,
    interpreter: runner.python,
    sources: () => [file, ...files],
    ...fromModules(modules),
  });
  return findInSource(repo, [file, ...files], LISTENS)
    ? steeredFromSource(repo, program, LISTENS)
    : { ...program, port: 'none' };
}

function programsOf(repo: Repository, unit: Unit, django: Program | undefined): Program[] {
  const names = unit.modules.flatMap(({ dependencies }) => dependencies);
  const marked = FRAMEWORKS.filter((framework) => framework.id !== 'django' && markedBy(framework, names));
  const find = (frameworks: Framework[]) =>
    frameworks.reduce<Program | undefined>((found, framework) => found ?? appProgram(repo, unit, framework), undefined);
  const main = django ?? find(marked.filter(({ type }) => type !== 'worker'));
  const alone = find(marked.filter(({ type }) => type === 'worker'));
  const worker = alone && main ? revised(alone, { role: 'worker', uses: main.uses, env: sharedWith(main).env }) : alone;
  const server = main?.framework.id === 'fastapi' ? withFastapiCommand(repo, main) : main;
  const programs = [...(server ? [server] : []), ...(worker ? celeryPrograms(repo, worker) : [])];
  return programs.length > 0 ? programs : [scriptProgram(repo, unit) ?? []].flat();
}

export function pythonPrograms(repo: Repository): Program[] {
  const projects = pythonProjects(repo);
  const byName = new Map(projects.map((project) => [project.name, project]));
  const ownerOf = (dir: string) =>
    upward(dir).flatMap((folder) =>
      projects.filter((project) => project.dir === folder && project.dependencies.length > 0),
    )[0];
  const managed = repo
    .manifests(/^manage\.py$/)
    .filter((file) => /django/i.test(repo.text(file)) || ownerOf(dirname(file))?.dependencies.includes('django'));
  const sites = managed.flatMap((file) => {
    const project = ownerOf(dirname(file));
    const modules = project ? withLinked(project, byName) : [];
    const program = djangoProgram(repo, file, modules);
    return project
      ? programsOf(repo, { dir: program.dir, project, modules, files: program.sources() }, program)
      : [program];
  });
  const others = projects.flatMap((project) => {
    const { dir } = project;
    if (managed.some((file) => ownerOf(dirname(file)) === project)) return [];
    const modules = withLinked(project, byName);
    const isLibrary = projects.some((other) => other !== project && other.dependencies.includes(project.name));
    const unit = (folder: string) =>
      programsOf(repo, { dir: folder, project, modules, files: sourceFiles(repo, folder, /\.py$/) }, undefined);
    // One list of dependencies can serve several services.
    const members = ['services', 'apps']
      .flatMap((name) => repo.foldersIn(join(dir, name)))
      .filter((folder) => !repo.hasManifest(folder));
    const several =
      repo.has(join(dir, 'services/__init__.py')) || repo.has(join(dir, 'apps/__init__.py'))
        ? []
        : members.flatMap(unit);
    const programs = several.length > 0 ? several : isLibrary && !repo.first(dir, 'Dockerfile') ? [] : unit(dir);
    return programs.length > 0
      ? programs
      : repo.passOver(dir, 'a Python project with no application object or server script');
  });
  return [...sites, ...others];
}
