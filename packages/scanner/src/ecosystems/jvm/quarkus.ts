import type { Repository } from '../../files/repository.ts';
import { revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import type { Setting } from '../../model/setting.ts';
import { jdbcScheme, presetOfUrl } from './drivers.ts';
import { variableOf } from './placeholders.ts';
import { lacksSchema } from './tables.ts';

const GENERATION = /^quarkus\.hibernate-orm\.(database\.generation|schema-management\.strategy)$/;

/** Stands in for Dev Services, which start a container for a server that has no address, and fill it with tables. */
export function describedAsQuarkus(repo: Repository, program: Program): Program {
  const names = [...program.dependencies.keys()];
  const keys = program.settings.map(({ key }) => key);
  const file = program.settings[0]?.file ?? program.evidence[0]?.file ?? program.dir;
  const kind = program.settings.find(({ key }) => key === 'quarkus.datasource.db-kind')?.value ?? '';
  const blank = (key: string, value = ''): Setting[] =>
    keys.includes(key) ? [] : [{ key, value, file, variable: variableOf(key) }];
  // It would ask whether it may send build analytics, and wait for the answer.
  const env: Record<string, string> = { QUARKUS_ANALYTICS_DISABLED: 'true' };
  if (kind === 'h2') return revised(program, { env, uses: new Map([['sqlite', file]]) });

  const jdbc = jdbcScheme(names, kind);
  const isReactive = names.includes('quarkus-reactive-pg-client');
  const preset = presetOfUrl(`${jdbc ?? (isReactive ? 'postgresql' : '')}://`);
  if (!preset) return revised(program, { env });
  if (names.some((name) => name.startsWith('quarkus-hibernate-')) && !keys.some((key) => GENERATION.test(key)))
    if (lacksSchema(repo, program)) env.QUARKUS_HIBERNATE_ORM_DATABASE_GENERATION = 'update';
  const settings = [
    ...program.settings,
    ...(jdbc ? blank('quarkus.datasource.jdbc.url', `jdbc:${jdbc}://localhost`) : []),
    ...(isReactive ? blank('quarkus.datasource.reactive.url', 'postgresql://localhost') : []),
    ...(jdbc ? [...blank('quarkus.datasource.username'), ...blank('quarkus.datasource.password')] : []),
  ];
  return revised(program, { env, settings, uses: new Map([[preset, file]]) });
}
