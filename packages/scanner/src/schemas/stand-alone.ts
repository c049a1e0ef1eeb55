import { shellQuote } from '@port-daddy/system';
import { join, relative } from '../files/paths.ts';
import { findInSource } from '../source/source-files.ts';
import type { SchemaTool } from './schema-tool.ts';

interface StandAlone {
  id: string;
  /** Matches the dependency that shows it. */
  library: RegExp;
  /** Matches source that applies the migrations by itself. */
  inSource: RegExp;
  command(folder: string): string;
  /** A manifest of the project that pins the program. */
  pinnedBy?: string;
}

/** A tool whose program is installed apart from the project. */
export function standAlone({ id, library, inSource, command, pinnedBy }: StandAlone): SchemaTool {
  return {
    id,
    inApplication(repo, app) {
      if (![...app.dependencies.keys()].some((name) => library.test(name))) return undefined;
      const cwd = app.cwd ?? app.dir;
      const folder = [app.dir, cwd]
        .flatMap((dir) =>
          ['migrations', 'Migrations', 'db/migrations', 'Data/Migrations'].map((name) => join(dir, name)),
        )
        .find((dir) => repo.hasFolder(dir));
      if (!folder || findInSource(repo, app.sources(), inSource)) return undefined;
      const isThere = pinnedBy && [cwd, '.'].some((dir) => repo.isCloned(join(dir, pinnedBy)));
      return {
        migrate: () => ({
          file: folder,
          cmd: command(shellQuote(relative(cwd, folder))),
          inputs: [relative(cwd, folder)],
          connects: [],
          extra: isThere ? undefined : 'the project does not install the program that it runs',
        }),
      };
    },
  };
}
