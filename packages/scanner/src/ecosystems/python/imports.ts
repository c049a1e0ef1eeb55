import { captures, firstFound, reachable, unique } from '../../files/data.ts';
import { basename, dirname, isWithin, join, relative, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { code } from '../../source/source-files.ts';

const IMPORT = /^[ \t]*(?:from +([\w.]+) +import +(\([^)]*\)|.*)|import +([\w.]+))/gm;
/** Modules of a project are often named after the package that they set up. */
const FOREIGN = /^(celery|logging|email|redis|jwt|typing|types|enum|secrets|socket|http|queue|json|alembic|socketio)\b/;
const MOST_FILES = 40;

/** A module's code without comments, and without the long strings in which people park what they no longer run. */
export function pythonCode(repo: Repository, file: string | undefined): string {
  return code(repo, file).replace(/^[ \t]*("""|''')[\s\S]*?\1/gm, '');
}

export function moduleFile(repo: Repository, root: string, name: string): string | undefined {
  const path = name.replaceAll('.', '/');
  return repo.first(root, join(path, '__init__.py'), `${path}.py`);
}

export function moduleName(root: string, file: string): string {
  return relative(root, file)
    .replace(/(\/__init__)?\.py$/, '')
    .replaceAll('/', '.');
}

function absoluteImports(repo: Repository, file: string): string[] {
  return captures(pythonCode(repo, file), /^[ \t]*(?:from|import) +(\w[\w.]*)/gm).filter((name) => !FOREIGN.test(name));
}

/** The folder from which a module's own imports resolve. It may lie inside the project's folder, or just above it. */
export function importRoot(repo: Repository, dir: string, file: string): string {
  const source = pythonCode(repo, file);
  const names = absoluteImports(repo, file);
  const inside = upward(dirname(file)).filter((folder) => isWithin(folder, dir));
  const resolves = (root: string, name: string) => {
    const found = moduleFile(repo, root, name);
    return found !== undefined && found !== file && isWithin(found, dir);
  };
  const count = (root: string) => names.filter((name) => resolves(root, name)).length;
  // A folder called fastapi is not what `import fastapi` means.
  const above = dir !== '.' && !/^(fastapi|flask|django|celery)$/.test(basename(dir)) ? [dirname(dir)] : [];
  const [best = dir] = [...inside.reverse(), ...above].sort((a, b) => count(b) - count(a));
  if (count(best) > 0) return best;
  if (above.length > 0 && dirname(file) === dir && /^from \./m.test(source)) return dirname(dir);
  const src = join(dir, 'src');
  const isPackage = repo.has(join(src, '__init__.py')) || (dirname(file) === src && /^from \./m.test(source));
  return isWithin(file, src) && !isPackage && !/^(from|import) src\b/m.test(source) ? src : dir;
}

/** Whether a module imports another of the repository by a name that starts at `root`. */
export function importsOwn(repo: Repository, root: string, file: string): boolean {
  return absoluteImports(repo, file).some((name) => moduleFile(repo, root, name));
}

/** Where a program's imports are looked for. */
export function rootsOf({ dir, cwd = dir, env }: Program): string[] {
  return unique([join(cwd, env.PYTHONPATH ?? '.'), cwd, dir]);
}

function importedBy(repo: Repository, roots: string[], file: string): string[] {
  return Array.from(pythonCode(repo, file).matchAll(IMPORT)).flatMap(([, from, members = '', plain = '']) => {
    const [, dots = '', name = ''] = (from ?? plain).match(/^(\.*)(.*)/) ?? [];
    const places = dots ? upward(dirname(file)).slice(dots.length - 1, dots.length) : roots;
    const names = [name, ...captures(members, /(\w+)/g).map((member) => (name ? `${name}.${member}` : member))];
    return names.flatMap((module) => firstFound(places, (root) => moduleFile(repo, root, module)) ?? []);
  });
}

/** These files, then the repository's modules that they import, the nearest first. */
export function withImported(repo: Repository, roots: string[], files: string[]): string[] {
  return reachable(files, (file) => importedBy(repo, roots, file), MOST_FILES);
}
