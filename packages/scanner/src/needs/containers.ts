import { imageName, imageService, obstacleTo } from '../compose/image-services.ts';
import { ONE_SHOT, programOf } from '../compose/programs.ts';
import { manifestName } from '../ecosystems/project-name.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import type { Program } from '../model/program.ts';
import { withSettledPort } from './ports.ts';
import { bucketsIn } from './preset-options.ts';
import type { Servers } from './servers.ts';
import { ProgramSettings } from './settings.ts';

export type Containers = ReadonlyMap<ComposeService, Program | undefined>;

/** The program that each container runs: one of the repository's, or else its own image. */
export function programsOfContainers(
  repo: Repository,
  compose: ComposeService[],
  servers: Servers,
  found: Program[],
): Containers {
  const programFor = (container: ComposeService) => {
    const own = programOf(container, found);
    // The preset makes the buckets.
    if (own || bucketsIn(container).length > 0 || (container.context && ONE_SHOT.test(container.name))) return own;
    const isDone = found.some(
      ({ chore }) => chore && /migrate|seed/.test(chore) && container.name.includes(chore.slice(0, 6)),
    );
    const isOwn = found.length > 0 && imageName(container.image ?? '') === manifestName(repo)?.toLowerCase();
    const obstacle =
      (isOwn ? 'which is a release of this repository' : undefined) ??
      (isDone ? "whose work a task of the repository's own does" : undefined) ??
      obstacleTo(container) ??
      (container.dir === compose[0]?.dir ? undefined : 'which is not in the main compose project');
    if (!obstacle) return imageService(repo, container, compose);
    repo.leaveOut(container.file, `the container ${container.name}, ${obstacle}`);
    return undefined;
  };
  return new Map(
    compose.map((container) => [container, servers.ofContainer(container) ? undefined : programFor(container)]),
  );
}

/** The programs with the ports that their settings give them, and the container that runs each. */
export function withSettledPorts(repo: Repository, found: readonly Program[], containers: Containers) {
  const settings = new Map<Program, ProgramSettings>();
  const read = (program: Program, runsIn: Containers) => {
    const all = [...runsIn].flatMap(([container, own]) => (own === program ? [container] : []));
    return new ProgramSettings(
      repo,
      program,
      all.filter(({ dir }) => dir === all[0]?.dir),
    );
  };
  const successors = new Map(
    found.map((program) => {
      if (program.chore || program.provides) return [program, program];
      const own = read(program, containers);
      const successor = withSettledPort(program, own);
      settings.set(successor, own);
      return [program, successor];
    }),
  );
  const current: Containers = new Map(
    [...containers].map(([container, program]) => [container, (program && successors.get(program)) ?? program]),
  );
  const settingsOf = (program: Program) => {
    const own = settings.get(program) ?? read(program, current);
    settings.set(program, own);
    return own;
  };
  return { found: [...successors.values()], containers: current, settingsOf };
}
