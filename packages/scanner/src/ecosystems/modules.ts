import { reachable } from '../files/data.ts';
import type { Program } from '../model/program.ts';

/** A manifest that can depend on others in the repository. */
export interface Module {
  dir: string;
  file: string;
  dependencies: string[];
}

/** What a program takes from its own manifest, which comes first, and from those of its libraries. */
export function fromModules(modules: readonly Module[]): Pick<Program, 'dependencies' | 'libraries'> {
  const dependencies = new Map<string, string>();
  for (const { file, dependencies: names } of modules) {
    for (const name of names) if (!dependencies.has(name)) dependencies.set(name, file);
  }
  return { dependencies, libraries: modules.slice(1).map(({ dir }) => dir) };
}

/** A module, and those of the repository that it depends on by name. */
export function withLinked<M extends Module>(start: M, byName: ReadonlyMap<string, M>): M[] {
  return reachable([start], ({ dependencies }) => dependencies.flatMap((name) => byName.get(name) ?? []));
}
