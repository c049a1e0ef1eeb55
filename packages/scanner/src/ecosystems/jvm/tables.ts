import { join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { RESOURCES } from './documents.ts';

const MIGRATES = /flyway|liquibase/;
const RUNS_SCRIPTS = /^spring\.(sql\.init\.mode|datasource\.initialization-mode)$/;

/** Whether an application migrates its database, or runs a script that makes the tables, when it starts. */
export function loadsSchema(repo: Repository, { dir, dependencies, settings }: Program): boolean {
  const isOff = (name: string) =>
    settings.some(({ key, value }) => key === `spring.${name.match(MIGRATES)}.enabled` && value === 'false');
  if ([...dependencies.keys()].some((name) => MIGRATES.test(name) && !isOff(name))) return true;
  const hasScript =
    settings.some(({ key }) => /^spring\.(sql\.init\.schema-locations|datasource\.schema)$/.test(key)) ||
    repo.filesIn(join(dir, RESOURCES), /^schema(-\w+)?\.sql$/).length > 0;
  return hasScript && settings.some(({ key, value }) => RUNS_SCRIPTS.test(key) && /^always$/i.test(value));
}

/** Whether nothing but Hibernate could make the application's tables. */
export function lacksSchema(repo: Repository, program: Program): boolean {
  if (program.loadsSchema) return false;
  const folders = repo.folders(/^/).filter((dir) => !/(^|\/)src\/main\/(java|kotlin)\//.test(dir));
  const scripts = folders.flatMap((dir) => repo.filesIn(dir, /\.sql$/));
  return !scripts.some((file) => /CREATE\s+TABLE/i.test(repo.textIfReadable(file)));
}
