import { compareText, withoutLinks } from '@port-daddy/system';
import { findServices } from './ecosystems/all.ts';
import { manifestName, projectName } from './ecosystems/project-name.ts';
import type { Scan } from './model/scan.ts';
import { nameMembers } from './naming.ts';
import { inferStack } from './needs/infer.ts';
import type { Member } from './needs/stack.ts';
import { openRepository } from './open.ts';
import { programService, serverService } from './report.ts';
import { applyRunners } from './runners/apply.ts';
import { followRecipes } from './runners/recipes.ts';
import { withSchemaTasks } from './schemas/tasks.ts';
import { prepare } from './setup/prepare.ts';

/**
 * Finds the services of a repository. It runs none of its code, and its result depends on the files alone. `configured`
 * holds the `env` of the presets that a config has already, by the names that a scan gives them.
 */
export function scanRepository(folder: string, configured = new Map<string, Record<string, string>>()): Scan {
  const repo = openRepository(withoutLinks(folder));
  const found = withSchemaTasks(repo, findServices(repo));
  const inferred = inferStack(repo, followRecipes(repo, applyRunners(repo, found)));
  const { servers } = inferred;
  const prepared = prepare(repo, inferred);
  const { programs } = prepared;
  const names = nameMembers(programs, servers, manifestName(repo));
  const parts = { ...inferred, ...prepared, repo, nameOf: (member: Member) => names.get(member) ?? '' };
  for (const server of servers) server.configured = configured.get(parts.nameOf(server));
  const used = new Set(
    programs.filter(({ chore, role, container }) => !container && (!chore || !role)).map(({ dir }) => dir),
  );
  const sorted = (map: Map<string, string>) => [...map].sort(([a], [b]) => compareText(a, b));
  return {
    root: repo.root,
    project: projectName(repo),
    tools: prepared.tools.shared,
    leftOut: repo.leftOut,
    services: [
      ...programs.map((program) => programService(program, parts)),
      ...servers.map((server) => serverService(server, parts)).sort((a, b) => compareText(a.name, b.name)),
    ],
    passedOver: sorted(repo.passedOver)
      .filter(([dir]) => !used.has(dir))
      .map(([dir, reason]) => ({ dir, reason })),
    warnings: sorted(repo.warnings).map(([file, message]) => ({ file, message })),
  };
}
