import { join, relative } from '../files/paths.ts';
import { findInSource } from '../source/source-files.ts';
import type { SchemaTool } from './schema-tool.ts';

const LIBRARY = /^Microsoft\.EntityFrameworkCore|EntityFrameworkCore\.PostgreSQL/;
const MIGRATES_ITSELF = /\.Migrate(Async)?\(|EnsureCreated|AddMigration/;
const FOLDERS = ['migrations', 'Migrations', 'db/migrations', 'Data/Migrations'];

export const entityFramework: SchemaTool = {
  id: 'entity-framework',
  inApplication(repo, app) {
    if (![...app.dependencies.keys()].some((name) => LIBRARY.test(name))) return undefined;
    const cwd = app.cwd ?? app.dir;
    const folder = [app.dir, cwd]
      .flatMap((dir) => FOLDERS.map((name) => join(dir, name)))
      .find((dir) => repo.hasFolder(dir));
    if (!folder || findInSource(repo, app.sources(), MIGRATES_ITSELF)) return undefined;
    const isThere = [cwd, '.'].some((dir) => repo.isCloned(join(dir, '.config/dotnet-tools.json')));
    return {
      migrate: () => ({
        file: folder,
        cmd: 'dotnet tool restore && dotnet ef database update',
        inputs: [relative(cwd, folder)],
        connects: [],
        extra: isThere ? undefined : 'the project does not install the program that it runs',
      }),
    };
  },
};
