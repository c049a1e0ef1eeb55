import { commandOf, type Framework } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { basename, isWithin, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { withFoundHealthRoute } from '../../source/health-route.ts';
import { onFixedPort, steeredFromSource } from '../../source/port-in-source.ts';
import { code, findInSource } from '../../source/source-files.ts';
import { fromModules } from '../modules.ts';
import { findApplication } from './application.ts';
import { withOwnCommand } from './entry-points.ts';
import { environmentOf, isOlder, pythonFor } from './environment.ts';
import { LISTENS } from './frameworks.ts';
import { pythonCode } from './imports.ts';
import type { PythonProject } from './projects.ts';

/** A folder that may hold a service, with the project that lists its dependencies. */
export interface Unit {
  dir: string;
  project: PythonProject;
  modules: PythonProject[];
  files: string[];
}

const SCRIPT_SIGNS: Record<string, RegExp> = {
  streamlit: /^import streamlit/m,
  gradio: /\.launch\(/,
  aiohttp: /\brun_app\(/,
  tornado: /\.listen\(/,
};

export function dockerScript(repo: Repository, { dir, files }: Unit): string | undefined {
  const name = repo.text(join(dir, 'Dockerfile')).match(/^(?:CMD|ENTRYPOINT).*?([\w-]+\.py)\b/m)?.[1];
  return files.find((file) => basename(file) === name);
}

export function detailsOf({ dir, project, modules, files }: Unit, entry: string) {
  return {
    dir,
    aliases: dir === project.dir ? [project.name] : [],
    sources: () => [entry, ...files],
    ...fromModules(modules),
  };
}

const usualPortsIn = (repo: Repository, file: string) =>
  [Number(code(repo, file).match(/\.run\([^)]*port\s*=[^)]*?(\d{4,5})/)?.[1])].filter(Boolean);

/** A framework whose applications are scripts. */
function scriptedProgram(repo: Repository, unit: Unit, framework: Framework, sign: RegExp): Program | undefined {
  const scripts = unit.files.filter((file) => !/\/pages\//.test(file));
  const script = findInSource(repo, scripts, sign)?.file;
  if (!script) return undefined;
  const file = dockerScript(repo, unit) ?? script;
  const { python, env } = pythonFor(repo, unit.dir);
  const program = newProgram(framework, file, 'starts it', {
    ...detailsOf(unit, file),
    cmd: commandOf(framework, { python, file: shellQuote(relative(unit.dir, file)) }),
    env,
    interpreter: python,
    usualPorts: usualPortsIn(repo, file),
  });
  // Gradio reads its variable only when the call names no port.
  const named = framework.id === 'gradio' && code(repo, file).match(/\bserver_port *= *(\d{4,5})\b/)?.[1];
  if (named) return onFixedPort(program, Number(named), file);
  return framework.ownSocket ? steeredFromSource(repo, program, LISTENS) : program;
}

/** A framework whose server imports the application. */
function loadedProgram(repo: Repository, unit: Unit, framework: Framework): Program | undefined {
  const { dir } = unit;
  const app = findApplication(repo, dir, unit.files, framework.id);
  if (!app) return undefined;
  // Starlette looks for these from the working directory.
  const served = pythonCode(repo, app.file).match(/\bdirectory *= *["']([\w./-]+)/)?.[1];
  const holds = (folder: string) => served !== undefined && repo.isCloned(join(folder, served));
  const cwd = isWithin(app.root, dir) && holds(app.root) && !holds(dir) ? app.root : dir;
  const runner = pythonFor(repo, dir, cwd);
  const target = shellQuote(`${app.module}:${app.name}`);
  const factory = app.factory && /uvicorn|sanic/.test(framework.command ?? '') ? ' --factory' : '';
  const cmd = commandOf(framework, { python: runner.python, app: target + factory });
  const lacksFlag = framework.id === 'flask' && isOlder(repo, environmentOf(repo, dir), 'flask', '2.2');
  const program = newProgram(framework, app.file, `defines ${app.name}`, {
    ...detailsOf(unit, app.file),
    ...(cwd !== dir && { cwd }),
    cmd: lacksFlag ? cmd.replace(` --app ${target}`, '') : cmd,
    env: {
      ...runner.env,
      ...(app.root !== cwd && { PYTHONPATH: relative(cwd, app.root) }),
      ...(lacksFlag && { FLASK_APP: `${app.module}:${app.name}` }),
    },
    interpreter: runner.python,
    target,
    usualPorts: usualPortsIn(repo, app.file),
  });
  return withOwnCommand(repo, program);
}

export function frameworkProgram(repo: Repository, unit: Unit, framework: Framework): Program | undefined {
  const sign = SCRIPT_SIGNS[framework.id];
  const program = sign ? scriptedProgram(repo, unit, framework, sign) : loadedProgram(repo, unit, framework);
  return program && framework.type === 'server' ? withFoundHealthRoute(repo, program) : program;
}
