import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { sqlDriversOf } from '../../model/sql-drivers.ts';
import { envSettingsAround } from '../../source/env-examples.ts';
import { findInSource } from '../../source/source-files.ts';
import { variablesIn } from '../../source/variables.ts';

const MIGRATES_ON_REQUEST =
  /"((?:[A-Z]+_)*(?:AUTO_?MIGRAT(?:E|IONS?)|RUN_MIGRATIONS?|MIGRATE_ON_START\w*))"(\) == "1")?/;

/** A local server has no TLS, and its database is empty, whatever the program's defaults expect. */
export function localSwitches(repo: Repository, program: Program): Record<string, string> {
  const stated = [...envSettingsAround(repo, program.dir), ...program.settings];
  const lacks = (name: string, value: string) => stated.find(({ variable }) => variable === name)?.value !== value;
  const read = [
    ...program.sources().flatMap((file) => variablesIn(repo, file)),
    ...program.settings.map(({ key }) => key),
  ];
  const modes = read.filter((name) => /^[A-Z_]*SSL_?MODE$/.test(name) && lacks(name, 'disable'));
  const [, migrates, isNumber] = findInSource(repo, program.sources(), MIGRATES_ON_REQUEST)?.match ?? [];
  // Unlike other drivers, lib/pq insists on TLS where an address says nothing of it.
  const statesMode = stated.some(({ value, secret }) => !secret && /:\/\/.*sslmode=disable/.test(value));
  if (program.dependencies.has('github.com/lib/pq') && !statesMode && modes.length === 0) modes.push('PGSSLMODE');
  const on = isNumber ? '1' : 'true';
  return {
    ...(sqlDriversOf(program).includes('postgres') && Object.fromEntries(modes.map((name) => [name, 'disable']))),
    ...(migrates && lacks(migrates, on) && !program.recipe?.env[migrates] && { [migrates]: on }),
  };
}
