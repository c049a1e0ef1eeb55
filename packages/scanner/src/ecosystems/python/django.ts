import { byId, commandOf } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { basename, dirname, isWithin, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram, withHealthRoute, withUse } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { code, findInSource, lazily, sourceFiles } from '../../source/source-files.ts';
import type { Module } from '../modules.ts';
import { fromModules } from '../modules.ts';
import { chosenSettings, developmentVariables, engineOf, settingsFiles } from './django-settings.ts';
import { pythonFor } from './environment.ts';
import { FRAMEWORKS } from './frameworks.ts';

const django = byId(FRAMEWORKS, 'django');

/** `modules` is the project around a `manage.py`, if there is one, and its libraries. */
export function djangoProgram(repo: Repository, manage: string, modules: Module[]): Program {
  const cwd = dirname(manage);
  const home = modules[0]?.dir ?? cwd;
  const dir = basename(cwd) === 'src' && isWithin(dirname(cwd), home) ? dirname(cwd) : cwd;
  const runner = pythonFor(repo, dir);
  const sources = lazily(() => sourceFiles(repo, cwd, /\.py$/));
  const target = shellQuote(relative(dir, manage));
  // As a variable, it reaches the workers and the migration too.
  const chosen = chosenSettings(repo, dir, manage);
  const settings = settingsFiles(repo, manage, sources(), chosen);
  const program = newProgram(django, manage, 'has manage.py', {
    dir,
    cmd: commandOf(django, { python: runner.python }).replace('manage.py', () => target),
    interpreter: runner.python,
    target,
    env: {
      ...runner.env,
      ...(chosen && { DJANGO_SETTINGS_MODULE: chosen }),
      ...developmentVariables(repo, dir, settings),
    },
    sources,
    ...fromModules(modules),
  });

  const engine = engineOf(repo, settings);
  const configured = engine ? withUse(program, ...engine) : program;

  const urlconf = findInSource(repo, settings, /ROOT_URLCONF = ["']([\w.]+)/)?.match[1];
  const urls = urlconf && repo.first(cwd, `${urlconf.replaceAll('.', '/')}.py`);
  const route =
    urls &&
    code(repo, urls).match(
      /^(?: {4}|urlpatterns = \[)path\(["']((?:api\/)?health(?:z|check)?\/?)["'], *(?!include)\w/m,
    )?.[1];
  return urls && route ? withHealthRoute(configured, `/${route}`, urls) : configured;
}
