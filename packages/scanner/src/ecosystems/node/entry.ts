import { captures, firstFound, reachable, table, text, unique } from '../../files/data.ts';
import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { NodePackage } from './packages.ts';

export const SCRIPT_FILE = /\.([cm]?[jt]s|[jt]sx|vue|svelte)$/;
export const LISTENS =
  /\.listen\(|\bserve(<[^>(]*>)?\(|\bcreateServer\(|\.bindAsync\(|\bstartStandaloneServer\(|new (WebSocket\.?)?Server\(|export default (app\b|\{[^}]*\bfetch\b)/;

const IMPORT = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;
const FROM_ITS_FOLDER = /\brequire\(\s*(?:__dirname\s*\+\s*["']|`\$\{__dirname\})(\/[^"'`\n]+)/g;
const MOST_IMPORTED = 40;

function resolve(repo: Repository, target: string): string | undefined {
  if (repo.has(target)) return target;
  const stem = target.replace(/\.[cm]?js$/, '');
  const endings = ['.ts', '.js', '.mts', '.mjs', '.tsx', '.cjs', '/index.ts', '/index.js'];
  return endings.map((ending) => stem + ending).find((file) => repo.has(file));
}

/** The source of a file that a command names, which may be its compiled form. */
export function sourceOf(repo: Repository, dir: string, named: string): string | undefined {
  const compiled = /^(\.\/)?(dist|build|out|lib)\/(src\/)?/;
  const forms = [named.replace(compiled, 'src/'), named.replace(compiled, ''), named];
  return firstFound(unique(forms), (form) => resolve(repo, join(dir, form)));
}

function nodemonTarget(repo: Repository, { dir, manifest }: NodePackage): string[] {
  const { exec } = { ...table(manifest.nodemonConfig), ...repo.json(repo.first(dir, 'nodemon.json')) };
  return text(exec).split(' ').slice(-1);
}

/** The file that a command such as `tsx watch src/main.ts` runs. */
export function entryOf(repo: Repository, found: NodePackage, words: string[]): string | undefined {
  const operands = words
    .slice(1)
    .filter(
      (word, index) =>
        !word.startsWith('-') && !/^(-r|--require|--import|--loader|--config|--ignore)$/.test(words[index] ?? ''),
    );
  const files = operands.filter((word) => SCRIPT_FILE.test(word));
  const named =
    files.length > 0
      ? files
      : [
          ...operands.filter((word) => word !== '.'),
          ...(words[0] === 'nodemon' ? nodemonTarget(repo, found) : []),
          'src/main',
          text(found.manifest.main),
          'src/index',
          'index',
          'server',
          'src/server',
          'src/app',
          'app',
        ];
  return firstFound(named.filter(Boolean), (name) => sourceOf(repo, found.dir, name));
}

export function importsOf(repo: Repository, file: string): string[] {
  const source = repo.text(file);
  return [...captures(source, IMPORT), ...captures(source, FROM_ITS_FOLDER).map((path) => `.${path}`)];
}

/** A file and those of its package that it imports, nearest first. */
export function withImports(repo: Repository, dir: string, entry: string): string[] {
  const local = (file: string) =>
    importsOf(repo, file).flatMap((name) => {
      const aliased = name.match(/^(?:[@~#]|src)\/(.+)/)?.[1];
      if (aliased) return firstFound(['src', '.', 'app'], (base) => resolve(repo, join(dir, base, aliased))) ?? [];
      return name.startsWith('.') ? (resolve(repo, join(dirname(file), name)) ?? []) : [];
    });
  return reachable([entry], local, MOST_IMPORTED);
}

/** The packages that these files import. */
export function importedPackages(repo: Repository, files: string[]): string[] {
  const names = files.flatMap((file) => importsOf(repo, file));
  return names.flatMap((name) => name.match(/^(?:npm:|jsr:(?:@hono\/)?)?((?:@[\w.-]+\/)?\w[\w.-]*)/)?.[1] ?? []);
}
