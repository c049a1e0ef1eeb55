import { markedBy } from '@port-daddy/frameworks';
import { EMBEDDED_DATABASE, infrastructure } from './infrastructure.ts';
import type { Program } from './program.ts';

export type Dialect = 'postgres' | 'mysql' | 'sqlite';

/** The SQL databases that a program has a driver for. */
export function sqlDriversOf({ dependencies }: Pick<Program, 'dependencies'>): Dialect[] {
  const names = [...dependencies.keys()];
  const servers = (['postgres', 'mysql'] as const).filter((id) =>
    infrastructure.some((type) => type.id === id && markedBy(type, names)),
  );
  return markedBy(EMBEDDED_DATABASE, names) ? [...servers, 'sqlite'] : servers;
}
