import { ecosystems, programsRunBy } from '../ecosystems/all.ts';
import type { Ecosystem } from '../ecosystems/ecosystem.ts';
import type { Repository } from '../files/repository.ts';
import type { Program, Tools } from '../model/program.ts';
import type { Stack } from '../needs/stack.ts';

export interface ChosenTools {
  shared: Tools;
  own: Map<Program, Tools>;
}

/** The tools of the whole repository, and those of the programs that want others. `tasks` are the ecosystems' own. */
export function chooseTools(
  repo: Repository,
  stack: Stack,
  programs: readonly Program[],
  tasks: ReadonlyMap<Program, Ecosystem>,
): ChosenTools {
  const ordered = programs.toSorted((a, b) => Number(Boolean(stack.whyExtra(a))) - Number(Boolean(stack.whyExtra(b))));
  const shared: Tools = {};
  const own = new Map(programs.flatMap((program) => (program.tools ? [[program, program.tools] as const] : [])));
  for (const ecosystem of ecosystems) {
    const recognised = new Set(programsRunBy(ecosystem, repo, programs));
    const users = ordered.filter((program) => recognised.has(program) || tasks.get(program) === ecosystem);
    const wanted = [...(ecosystem.tools?.(repo, users) ?? [])];
    // What only some programs use stays with them, so that the others never wait for it to be fetched.
    const isShared = ([name, range]: [string, string]) => wanted.every(([, tools]) => tools[name] === range);
    Object.assign(shared, Object.fromEntries(Object.entries(wanted[0]?.[1] ?? {}).filter(isShared)));
    for (const [program, tools] of wanted) {
      const rest = Object.entries(tools).filter((entry) => !isShared(entry));
      if (rest.length > 0) own.set(program, { ...Object.fromEntries(rest), ...own.get(program) });
    }
  }
  return { shared, own };
}
