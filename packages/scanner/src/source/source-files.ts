import { reachable, remembered, unique } from '../files/data.ts';
import { basename } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';

/** Start-up code sits near the top of a package, so a large one is not read whole. */
const MOST_FILES = 200;
const MOST_FOLDERS = 150;
const NOT_PRODUCT = /(\.(test|spec|stories|d|min|pb)\.\w+|_(test|pb2\w*)\.\w+|^(test_.+|conftest\.py))$/;
const NOT_SERVICE_CODE = /^(public|static|assets|wwwroot|migrations|locales?|i18n|scripts|docs)$/i;
const STARTS_UP =
  /^(main|index|server|app|application|program|startup|bootstrap|run|wsgi|asgi|celery|worker|__main__)\.|Application\./i;

export const CONFIGURES =
  /(^|[/._-])(config(uration)?|env(s|ironment)?|settings|constants|db|database|knexfile|ormconfig|data-?source)([/._-]|$)/i;

/** The source files of a folder, without those of packages inside it. Entry points come first, then configuration. */
export function sourceFiles(repo: Repository, dir: string, extension: RegExp): string[] {
  const isOwn = (folder: string) => !repo.hasManifest(folder) && !NOT_SERVICE_CODE.test(basename(folder));
  const folders = reachable([dir], (folder) => repo.foldersIn(folder).filter(isOwn), MOST_FOLDERS);
  const byRank: string[][] = [];
  for (const folder of folders) {
    const inside = folder === dir ? '' : `/${dir === '.' ? folder : folder.slice(dir.length + 1)}`;
    const depth = inside.split('/').length;
    const holdsConfiguration = CONFIGURES.test(inside);
    for (const file of repo.entriesIn(folder, extension)) {
      const name = file.slice(file.lastIndexOf('/') + 1);
      if (NOT_PRODUCT.test(name)) continue;
      // An entry point ranks just above what is two folders higher, and configuration level with it.
      const rank = 2 * depth + (STARTS_UP.test(name) ? 0 : holdsConfiguration || CONFIGURES.test(name) ? 1 : 5);
      byRank[rank] ??= [];
      byRank[rank].push(file);
    }
  }
  return byRank.flat().slice(0, MOST_FILES);
}

const filesOfLibrary = remembered((repo: Repository, dir) => sourceFiles(repo, dir, /\.([cm]?[jt]s|py|rs)$/));

/** The first few source files of each library. */
export function libraryFiles(repo: Repository, dirs: readonly string[], each: number): string[] {
  return dirs.flatMap((dir) => filesOfLibrary(repo, dir).slice(0, each));
}

/** Puts off listing files until someone asks, and then lists them once. */
export function lazily(listFiles: () => (string | undefined)[]): () => string[] {
  let files: string[] | undefined;
  return () => {
    files ??= unique(listFiles().filter((file) => file !== undefined));
    return files;
  };
}

/** A source file without its whole-line comments, which often hold code that no longer runs. */
export function code(repo: Repository, file: string | undefined): string {
  return repo.text(file).replace(/^[ \t]*(\/\/|#(?![[!])|\/?\*[\s*]).*$/gm, '');
}

/** A section of a YAML file, as Rails has them. */
const OTHER_SECTION = /^(production|staging|test):.*(\n( .*)?$)*/gm;
/** The same in an object, as Knex and Sequelize have them. */
const OTHER_OBJECT =
  /["']?\b(production|staging|test|testing)["']?: *\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}/g;

/** A file's code without what it says for other environments than development. */
export const developmentCode = remembered((repo: Repository, file): string => {
  const source = code(repo, file);
  if (file.endsWith('.yml')) return source.replace(OTHER_SECTION, '');
  return /\bdevelopment["']?:/.test(source) ? source.replace(OTHER_OBJECT, '') : source;
});

export function findInSource(
  repo: Repository,
  files: string[],
  pattern: RegExp,
): { file: string; match: RegExpMatchArray } | undefined {
  for (const file of files) {
    const match = pattern.test(repo.text(file)) && code(repo, file).match(pattern);
    if (match) return { file, match };
  }
  return undefined;
}
