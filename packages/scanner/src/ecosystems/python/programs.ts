import type { Framework } from '@port-daddy/frameworks';
import { byId, commandOf, markedBy } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { basename, dirname, join, relative, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { TOOL_NAME, WORKER_NAME } from '../../model/names.ts';
import { newProgram, revised, sharedWith } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { steeredFromSource } from '../../source/port-in-source.ts';
import { findInSource, sourceFiles } from '../../source/source-files.ts';
import { fromModules, withLinked } from '../modules.ts';
import { djangoProgram } from './django.ts';
import { withExactScheme } from './drivers.ts';
import { pythonFor } from './environment.ts';
import { FRAMEWORKS, LISTENS } from './frameworks.ts';
import { withKnownPage } from './pages.ts';
import { pythonProjects } from './projects.ts';
import type { Unit } from './servers.ts';
import { dockerScript, frameworkProgram } from './servers.ts';
import { celeryPrograms, queueWorker } from './workers.ts';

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
    frameworks.reduce<Program | undefined>(
      (found, framework) => found ?? frameworkProgram(repo, unit, framework),
      undefined,
    );
  const main = django ?? find(marked.filter(({ type }) => type !== 'worker'));
  const alone = find(marked.filter(({ type }) => type === 'worker'));
  const worker =
    alone && main
      ? revised(alone, { role: 'worker', uses: main.uses, env: { ...sharedWith(main).env, ...alone.env } })
      : alone;
  const workers = worker ? celeryPrograms(repo, worker) : [main && queueWorker(repo, main)];
  const programs = [main && withKnownPage(repo, main), ...workers].filter((program) => program !== undefined);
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
    .filter(
      (file) =>
        /^\s*(from|import) django|DJANGO_/m.test(repo.text(file)) ||
        ownerOf(dirname(file))?.dependencies.includes('django'),
    );
  const sites = managed.flatMap((file) => {
    const project = ownerOf(dirname(file));
    const modules = project ? withLinked(project, byName) : [];
    const program = djangoProgram(repo, file, modules);
    return project
      ? programsOf(repo, { dir: program.dir, project, modules, files: program.sources() }, program)
      : [
          revised(program, {
            notes: ['Nothing lists its dependencies. Put them in a requirements.txt, and scan again.'],
          }),
        ];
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
  return [...sites, ...others].map((program) => withExactScheme(repo, program));
}
