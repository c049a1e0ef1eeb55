import { dirname } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { newTask } from '../model/new-program.ts';
import type { Program, Tools } from '../model/program.ts';
import type { Scene, Wait } from './ecosystem.ts';

export function installTask(
  tool: string,
  file: string,
  cmd: string,
  inputs: string[],
  details: Partial<Program> = {},
): Program {
  const title = `Install with ${tool} (task)`;
  return newTask('install', tool, file, 'lists what to install', {
    dir: dirname(file),
    cmd,
    inputs,
    title,
    ...details,
  });
}

/** An ecosystem's `installs`, where each program has one. Programs share those of one tool and folder. */
export function oneInstallEach(installOf: (repo: Repository, program: Program) => Program | undefined) {
  return (scene: Scene, programs: readonly Program[]): Wait[] => {
    const known = new Map<string, Program>();
    return programs.flatMap((waiter) => {
      const install = installOf(scene.repo, applicationOf(waiter, scene.programs));
      if (!install) return [];
      const key = `${install.framework.id} ${install.dir}`;
      const task = known.get(key) ?? install;
      known.set(key, task);
      return [{ task, waiter }];
    });
  };
}

/** An entry of a Procfile belongs to the application of its folder. */
export function applicationOf(program: Program, programs: readonly Program[]): Program {
  const isEntry = program.framework.id === 'procfile' && !program.provides;
  return (isEntry && programs.find(({ dir }) => dir === program.dir)) || program;
}

/** An ecosystem's `tools`, where they depend on a program's folder alone. */
export function toolsByFolder(toolsIn: (repo: Repository, dir: string) => Tools) {
  return (repo: Repository, programs: readonly Program[]) =>
    new Map(programs.map((program) => [program, toolsIn(repo, program.dir)]));
}
