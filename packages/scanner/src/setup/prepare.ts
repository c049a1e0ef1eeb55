import type { Scene } from '../ecosystems/ecosystem.ts';
import { isWithin } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import type { Inferred } from '../needs/infer.ts';
import type { Member } from '../needs/stack.ts';
import { isServer, type Stack } from '../needs/stack.ts';
import { generatorsOf } from '../schemas/tasks.ts';
import { addConfigCopies } from './config-copies.ts';
import { addContainerSettings } from './container-settings.ts';
import { addEcosystemTasks } from './ecosystem-tasks.ts';
import { addEnvFiles } from './env-files.ts';
import { markExtras, startedByDefault } from './extras.ts';
import { preferredPorts } from './preferred-ports.ts';
import { addRecipeSteps } from './recipe-steps.ts';
import type { ChosenTools } from './tools.ts';
import { chooseTools } from './tools.ts';

/** A stack with all that takes a fresh clone to the point where its services run. */
export interface Prepared {
  /** The services, then the tasks in the order of their kinds. */
  programs: Program[];
  started: Set<Member>;
  ports: Map<Member, number>;
  tools: ChosenTools;
}

/** An install whose own scripts migrate needs the databases of its folder's migration. */
function waitForDatabases(stack: Stack, installs: Iterable<Program>, programs: readonly Program[]): void {
  for (const install of installs) {
    if (!/\bmigrat|db[: ]push/.test(install.script ?? '')) continue;
    const migrations = programs.filter(({ chore, dir }) => chore === 'migrate' && isWithin(dir, install.dir));
    for (const server of migrations.flatMap((task) => stack.needsOf(task)).filter(isServer))
      stack.need(install, server, install.evidence[0]?.file ?? install.dir, 'its scripts migrate');
  }
}

export function prepare(repo: Repository, inferred: Inferred): Prepared {
  const { stack, servers, programs: found } = inferred;
  markExtras(repo, inferred);
  addContainerSettings(inferred);
  const scene: Scene = {
    repo,
    programs: found,
    generators: generatorsOf(repo),
    isExtra: (program) => stack.whyExtra(program) !== undefined,
  };
  const builds = addEcosystemTasks('builds', scene, stack, new Map());
  const built = [...found, ...builds.keys()];
  const installs = addEcosystemTasks('installs', { ...scene, programs: built }, stack, builds);
  waitForDatabases(stack, installs.keys(), found);
  const added = [
    ...installs.keys(),
    ...addConfigCopies(repo, stack, built),
    ...addRecipeSteps(repo, stack, found),
    ...builds.keys(),
  ];
  const programs = [...found.filter(({ chore }) => !chore), ...added, ...found.filter(({ chore }) => chore)];
  addEnvFiles(repo, inferred, programs);
  const all = [...programs, ...inferred.images];
  return {
    programs: all,
    started: startedByDefault(inferred, all),
    ports: preferredPorts(stack, all, servers),
    tools: chooseTools(repo, stack, programs, new Map([...builds, ...installs])),
  };
}
