import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';

const MIGRATES = /flyway|liquibase/;

/** Whether nothing but Hibernate could make the application's tables. */
export function lacksSchema(repo: Repository, program: Program): boolean {
  const isOff = (name: string) =>
    program.settings.some(({ key, value }) => key === `spring.${name.match(MIGRATES)}.enabled` && value === 'false');
  if ([...program.dependencies.keys()].some((name) => MIGRATES.test(name) && !isOff(name))) return false;
  const folders = repo.folders(/^/).filter((dir) => !/(^|\/)src\/main\/(java|kotlin)\//.test(dir));
  const scripts = folders.flatMap((dir) => repo.filesIn(dir, /\.sql$/));
  return !scripts.some((file) => /CREATE\s+TABLE/i.test(repo.textIfReadable(file)));
}
