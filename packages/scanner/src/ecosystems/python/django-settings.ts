import { firstFound } from '../../files/data.ts';
import { basename, dirname, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import type { Setting } from '../../model/setting.ts';
import { envSettingsIn } from '../../source/env-examples.ts';
import { writtenCommand } from '../../source/instructions.ts';
import { findInSource } from '../../source/source-files.ts';
import { moduleFile, moduleName, pythonCode, withImported } from './imports.ts';

const ENGINES: Record<string, string> = {
  postgresql: 'postgres',
  postgis: 'postgres',
  mysql: 'mysql',
  sqlite3: 'sqlite',
};
const ENGINE = /db\.backends\.(postgresql|postgis|mysql|sqlite3)/g;
const FOR_DEVELOPMENT = ['local', 'dev', 'development', 'develop'].map((name) => `${name}.py`);
/** As in `os.getenv("NAME"`, `os.environ["NAME"`, `env.bool("NAME"` and `config("NAME"`. */
const READS = `[\\w.(]*(?:env|config)[\\w.]*[([]\\s*["'](\\w+)["']`;
const FIELDS = ['HOST', 'PORT', 'USER', 'PASSWORD', 'NAME'];

const isElsewhere = (file: string) => /prod|test|stag|deploy/.test(basename(file));

/** The settings module to name, where the one that `manage.py` takes by itself is not for development. */
export function chosenSettings(repo: Repository, dir: string, manage: string): string | undefined {
  const written = writtenCommand(repo, dir, /runserver.*--settings|DJANGO_SETTINGS_MODULE=.*runserver/);
  const told = written?.line.match(/(?:--settings[ =]|DJANGO_SETTINGS_MODULE=)["']?([\w.]+)/)?.[1];
  if (told) return told;
  const root = dirname(manage);
  const usual = moduleFile(repo, root, usualSettings(repo, manage) ?? '');
  if (!usual || envSettingsIn(repo, dir).some(({ key }) => key === 'DJANGO_SETTINGS_MODULE')) return undefined;
  const isWhole = findInSource(repo, withImported(repo, [root], [usual]), /\bDATABASES\b|import_module|include\(/);
  const better = isWhole && !isElsewhere(usual) ? undefined : repo.first(dirname(usual), ...FOR_DEVELOPMENT);
  return better && moduleName(root, better);
}

function usualSettings(repo: Repository, manage: string): string | undefined {
  return pythonCode(repo, manage).match(/DJANGO_SETTINGS_MODULE["'],\s*["']((?![\w.]*test)[\w.]+)/)?.[1];
}

/** The files that hold a site's settings for development. A module comes before those that it imports. */
export function settingsFiles(repo: Repository, manage: string, sources: string[], chosen?: string): string[] {
  const root = dirname(manage);
  const entry = moduleFile(repo, root, chosen ?? usualSettings(repo, manage) ?? '');
  const imported = entry
    ? withImported(repo, [root], [entry]).filter((file) => file === entry || !isElsewhere(file))
    : [];
  if (findInSource(repo, imported, /\bDATABASES\b/)) return imported;
  return sources.filter((file) => /settings/.test(relative(root, file)) && !isElsewhere(file));
}

/** The database that a site runs on, and the file that says so. */
export function engineOf(repo: Repository, files: string[]): [id: string, file: string] | undefined {
  return firstFound(files, (file) => {
    const source = pythonCode(repo, file);
    // A later assignment replaces an earlier one.
    const last = Array.from(source.matchAll(/^DATABASES *=/gm)).at(-1)?.index ?? 0;
    const ids = Array.from(source.slice(last).matchAll(ENGINE), ([, name = '']) => ENGINES[name] ?? name);
    // With several engines a variable chooses, and SQLite is what runs without it.
    const id = ids.find((other) => other === 'sqlite') ?? ids[0];
    return id ? [id, file] : undefined;
  });
}

/** Values for the variables that would keep a development server from answering. */
export function developmentVariables(repo: Repository, dir: string, files: string[]): Record<string, string> {
  const examples = [dir, dirname(dir)].flatMap((folder) => envSettingsIn(repo, folder));
  const read = (setting: string, fits: RegExp) => {
    const found = findInSource(repo, files, new RegExp(`^${setting}\\b[^=\\n]*= *(.*?${READS}.*)`, 'm'));
    const [, line = '', name] = found?.match ?? [];
    const example = examples.find(({ key }) => key === name)?.value;
    const fallback = line.slice(line.indexOf(name ?? '')).split(/==| in |\)\./)[0] ?? '';
    return name && !fits.test(example ?? fallback.slice(name.length)) ? { name, line } : undefined;
  };
  const debug = read('DEBUG', /true|\b(1|on|yes)\b/i);
  const hosts = read('ALLOWED_HOSTS', /localhost|\*/);
  const compared = debug?.line.match(/(?:==| in) *[([{]?["']?(\w+)/)?.[1];
  const separator = hosts?.line.match(/\.split\((?:["'](.)["'])?/);
  const names = ['.localhost', '127.0.0.1'];
  const isJson = hosts?.line.includes('json');
  return {
    ...(debug &&
      !/\bnot |!=/.test(debug.line) && { [debug.name]: compared ?? (/\bint\b/.test(debug.line) ? '1' : 'True') }),
    ...(hosts && {
      [hosts.name]: isJson ? JSON.stringify(names) : names.join(separator ? (separator[1] ?? ' ') : ','),
    }),
    // Sites made from cookiecutter-django insist on it.
    ...(findInSource(repo, files, /env\(["']USE_DOCKER["']\)/) && { USE_DOCKER: 'no' }),
  };
}

/** The variables of `DATABASES` whose names do not say what they are for, under keys that do. */
export function databaseSettings(repo: Repository, { uses }: Program): Setting[] {
  const file = uses.get('postgres') ?? uses.get('mysql');
  const source = file?.endsWith('.py') ? pythonCode(repo, file) : '';
  const block = source.slice(source.search(/db\.backends\.(postg|mysql)/)).split('}')[0] ?? '';
  const variables = FIELDS.map((field) => block.match(new RegExp(`["']${field}["']: *${READS}`))?.[1]);
  const stem = variables[0]?.replace(/HOST$/, '') ?? '';
  const isPlain =
    /^\w*(DB|DATABASE|POSTGRES|PG|MYSQL)_?$/.test(stem) && variables.every((name) => !name || name.startsWith(stem));
  if (!file || !variables[0] || isPlain) return [];
  return FIELDS.flatMap((field, index) => {
    const variable = variables[index];
    return variable ? [{ key: `DJANGO_DATABASE_${field}`, variable, value: index === 0 ? 'localhost' : '', file }] : [];
  });
}
