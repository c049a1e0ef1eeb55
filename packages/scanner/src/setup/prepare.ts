import type { Repository } from '../files/repository.ts';
import type { Program, Tools } from '../model.ts';
import type { Inferred } from '../needs/infer.ts';
import type { Member } from '../needs/stack.ts';
import { Builds } from './builds.ts';
import { addConfigCopies } from './config-copies.ts';
import { addContainerSettings } from './container-settings.ts';
import { addEnvFiles } from './env-files.ts';
import { markExtras, startedByDefault } from './extras.ts';
import { addInstalls, isJavaScript } from './installs.ts';
import { preferredPorts } from './preferred-ports.ts';
import { chooseTools } from './tools.ts';

/** A stack with all that takes a fresh clone to the point where its services run. */
export interface Prepared {
  /** The services, then the tasks in the order of their kinds. */
  programs: Program[];
  started: Set<Member>;
  ports: Map<Member, number>;
  tools: { shared: Tools; own: Map<Program, Tools> };
}

export function prepare(repo: Repository, inferred: Inferred): Prepared {
  const { stack, servers, programs: found } = inferred;
  markExtras(repo, inferred);
  addContainerSettings(inferred);
  const builds = new Builds(repo, stack, found);
  for (const program of found) builds.addFor(program);
  builds.order();
  const built = [...found, ...builds.tasks];
  const added = [...addInstalls(repo, stack, built), ...addConfigCopies(repo, stack, built), ...builds.tasks];
  const programs = [...found.filter(({ chore }) => !chore), ...added, ...found.filter(({ chore }) => chore)];
  addEnvFiles(repo, inferred, programs);
  const all = [...programs, ...inferred.images];
  return {
    programs: all,
    started: startedByDefault(inferred, all),
    ports: preferredPorts(all, servers),
    tools: chooseTools(
      repo,
      programs.filter((program) => isJavaScript(repo, program)),
    ),
  };
}
