import { type Preset, presetOfScheme, presets } from '@port-daddy/presets';
import { oneOf, unique } from '../files/data.ts';

/** How to recognise one preset's server in a repository. */
export interface Infrastructure {
  id: string;
  preset: Preset;
  /** The programs that start it. */
  programs: string[];
  /** Matches the last part of an image's name. */
  image: RegExp;
  scheme?: RegExp;
  /** Matches the name of a setting that is about it. */
  key: RegExp;
  port: number;
  /** Client libraries, of every ecosystem. A final `*` stands for any ending. */
  packages: string[];
  /** The variables that applications mostly read its address from, the likeliest first. */
  variables: string[];
  /** Of several in one family, an application uses one. */
  family?: 'sql';
  /** It stands in for a hosted service, so it is wanted only where a compose file has it. */
  standIn?: boolean;
}

const words = (text = '') => text.match(/\S+/g) ?? [];

export const infrastructure: readonly Infrastructure[] = presets.map((preset) => {
  const { id, port, kind, signs } = preset;
  return {
    id,
    preset,
    programs: words(signs.programs),
    image: oneOf(signs.images),
    scheme: signs.scheme,
    key: signs.key,
    port,
    packages: unique(Object.values(signs.drivers).flatMap((list) => words(list))),
    variables: words(signs.variables),
    family: kind === 'sql' ? kind : undefined,
    standIn: signs.forHostedService,
  };
});

/** Databases that live in the application's own process. */
export const EMBEDDED_DATABASE = {
  packages: words(
    'sqlite3 sqlite better-sqlite3 @electric-sql/pglite @mikro-orm/sqlite @mikro-orm/better-sqlite libsql @libsql/client h2 hsqldb aiosqlite rusqlite sqlx/sqlite ecto_sqlite3 modernc.org/sqlite github.com/mattn/go-sqlite3 gorm.io/driver/sqlite github.com/glebarez/* diesel/sqlite sea-orm/sqlx-sqlite Microsoft.EntityFrameworkCore.Sqlite',
  ),
};

/** The JDBC or R2DBC address of such a database. */
export const EMBEDDED_URL = /^(jdbc|r2dbc):(\w+:)?(h2|hsqldb|derby|sqlite):/;

export function infrastructureOfImage(image: string): Infrastructure | undefined {
  const name = image.split('@')[0]?.split('/').at(-1)?.split(':')[0] ?? '';
  return infrastructure.find((row) => row.image.test(name.toLowerCase()));
}

export function infrastructureOfScheme(scheme: string): Infrastructure | undefined {
  const preset = presetOfScheme(scheme);
  return infrastructure.find((row) => row.preset === preset);
}

export function isDatabase({ preset }: Infrastructure): boolean {
  return preset.kind !== undefined;
}

/** MariaDB serves MySQL's clients, and the other way round. */
export function speaksSame(a: Infrastructure, b: Infrastructure): boolean {
  return (a.preset.speaks ?? a.id) === (b.preset.speaks ?? b.id);
}
