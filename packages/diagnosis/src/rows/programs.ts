import fs from 'node:fs';
import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { installerAfterFailure, installs, locate, missingTool } from '@port-daddy/toolchain';
import { commandIn, manifestIn, shown, textOf } from '../disk.ts';
import { localProgram } from '../local-programs.ts';
import { viaTask } from '../peers.ts';
import type { Advice, OutputRow, Scene } from '../scene.ts';

const NOT_FOUND = [
  /(?:^|[ /])(?:\w{0,2}sh|[\w.-]{1,80}\.sh): (?:(?:line )?\d+: )?(?:exec: )?([^\s:]+): (?:command )?not found/,
  /\benv: ['‘]?([^\s:'’]+)['’]?: No such file/,
  /\bspawn(?:Sync)? (\S+) ENOENT/,
];

const venvPython = (scene: Scene) => localProgram('python', scene, ['.venv/bin', 'venv/bin', 'env/bin']);
const fromCwd = (file: string, { cwd }: Scene) => shellQuote(path.relative(cwd, file));

/** Before a start, a folder on PATH may be one that a task has yet to make. By now it is too late for that. */
function lackOf(command: string, cwd: string, env: Scene['env']) {
  const folders = env.PATH?.split(path.delimiter).filter((folder) => fs.existsSync(path.resolve(cwd, folder)));
  return missingTool(command, { cwd, env: { ...env, PATH: folders && (folders.join(path.delimiter) || '/dev/null') } });
}

export async function missingDependencies(scene: Scene, commandNotFound: boolean): Promise<Advice | undefined> {
  const { cwd, env, output, peers } = scene;
  const installer = installerAfterFailure(cwd, output.join('\n'), commandNotFound);
  if (!installer) return undefined;
  const { dir, command: usual, manifest } = installer;
  // The install itself has failed, so running it is no advice.
  if (scene.task && installs(manifest, scene.cmd)) return undefined;
  const cause = 'Its dependencies are not installed.';
  const tasks = peers.filter(({ task, cmd }) => task && installs(manifest, cmd ?? ''));
  const task = viaTask(tasks, scene, 'installs them');
  if (task) return { cause, fix: task };
  const python = usual.startsWith('pip ') ? venvPython(scene) : undefined;
  const command = python ? `${shellQuote(path.relative(dir, python))} -m ${usual}` : usual;
  const lack = await lackOf(command, dir, env);
  const run = `Run: ${commandIn(dir, command, scene)}`;
  return { cause, fix: lack ? `${lack.message} ${lack.fix} Then ${run.replace('Run', 'run')}` : run };
}

function hasInVenv(python: string, module: string): boolean {
  const lib = path.join(python, '../../lib');
  const versions = fs.existsSync(lib) ? fs.readdirSync(lib) : [];
  return versions.some((version) =>
    [module, `${module}.py`].some((name) => fs.existsSync(path.join(lib, version, 'site-packages', name))),
  );
}

export const PROGRAM_ROWS: OutputRow[] = [
  {
    id: 'local program',
    symptoms: NOT_FOUND,
    advise(scene, program) {
      const file = locate(program, scene.cwd, scene.env) ? undefined : localProgram(program, scene);
      if (!file) return undefined;
      return {
        cause: `${program} is in ${shown(path.dirname(file), scene)}, which is not on its PATH.`,
        fix: `Call it as ${file.includes('node_modules') ? `"npx ${program}" or ` : ''}${fromCwd(file, scene)}.`,
      };
    },
  },
  {
    id: 'missing interpreter',
    symptoms: [...NOT_FOUND, /: ([^\s:]+): (?:\S+: bad interpreter|cannot execute: required file not found)/],
    advise(scene, program) {
      const file = locate(program, scene.cwd, scene.env);
      const interpreter = file && /^#! ?(\/\S+)/.exec(textOf(file) ?? '')?.[1];
      if (!file || !interpreter || fs.existsSync(interpreter)) return undefined;
      return {
        cause: `${shown(file, scene)} starts with #!${interpreter}, which does not exist.`,
        fix: /env\/bin\//.test(file) ? 'A venv cannot be moved: delete it and make it anew.' : 'Correct that line.',
      };
    },
  },
  {
    id: 'missing tool',
    symptoms: NOT_FOUND,
    async advise({ cwd, env }, program) {
      const lack = await lackOf(program, cwd, env);
      return lack && { cause: lack.message, fix: lack.fix };
    },
  },
  {
    id: 'unused venv',
    symptoms: [/No module named '?(\w+)/, /Couldn't import (Django)/],
    advise(scene, module) {
      const python = venvPython(scene);
      if (!python || !hasInVenv(python, module.toLowerCase())) return undefined;
      const venv = path.join(python, '../..');
      if (scene.cmd.includes(`${path.basename(venv)}/bin/`)) return undefined;
      return {
        cause: `${module} is installed in ${shown(venv, scene)}, but another Python ran.`,
        fix: `Start its "cmd" with: . ${fromCwd(path.join(venv, 'bin/activate'), scene)} &&`,
      };
    },
  },
  {
    id: 'unbuilt code',
    symptoms: [/Cannot find module '([^']*\/(?:dist|build|lib|out)\/[^']*)'/],
    advise(scene, module) {
      const file = path.resolve(scene.cwd, module);
      const [, owner] = /^(.*)\/(?:dist|build|lib|out)\//.exec(file) ?? [];
      if (!owner || !path.isAbsolute(module) || !manifestIn(owner).scripts?.build) return undefined;
      const dir = fs.realpathSync(owner);
      if (dir.includes('/node_modules/')) return undefined;
      const tasks = scene.peers.filter(({ task, name, cmd }) => task && /build/.test(`${name} ${cmd}`));
      return {
        cause: `${shown(dir, scene)} has not been built.`,
        fix: viaTask(tasks, scene, 'builds') ?? `Run: ${commandIn(dir, 'npm run build', scene)}`,
      };
    },
  },
  {
    id: 'missing dependencies',
    symptoms: [
      /Cannot find (?:module|package) '(?![./])|node_modules (?:missing|state file)|No module named|Couldn't import Django/,
      /Bundler::GemNotFound|bundle install|cannot load such file|vendor\/autoload|mix deps\.get|missing go\.sum entry/,
      ...NOT_FOUND,
    ],
    advise: (scene, program) => missingDependencies(scene, program !== ''),
  },
];
