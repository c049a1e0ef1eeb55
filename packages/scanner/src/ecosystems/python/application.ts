import { firstFound, literally } from '../../files/data.ts';
import { join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { envSettingsIn } from '../../source/env-examples.ts';
import { findInSource } from '../../source/source-files.ts';
import { importRoot, importsOwn, moduleName, pythonCode } from './imports.ts';
import { toldAll } from './told.ts';

/** The object that a server loads. */
export interface Application {
  file: string;
  name: string;
  factory?: boolean;
  /** The folder that it is imported from, and its module's name from there. */
  root: string;
  module: string;
}

type Found = Pick<Application, 'file' | 'name' | 'factory'> & { root?: string };

const APP_CLASSES: Record<string, string> = {
  fastapi: 'FastAPI',
  litestar: 'Litestar',
  starlette: 'Starlette',
  quart: 'Quart',
  sanic: 'Sanic',
  flask: '\\w*Flask',
  celery: '\\w*Celery',
};
const FACTORY = /^def ((?:create|make|get|build)_app(?:lication)?)\(/m;
const ASGI = /\b(?:uvicorn|gunicorn|hypercorn|granian|daphne)\b.*?[\s"']([a-z_][\w.]*):([a-z_]\w*)/i;
const FLASK = /(?:\bflask\b.* (?:--app|-A)[ =]|\bFLASK_APP *[= ] *)["']?([\w./]+)(?::(\w+))?/;
const CELERY = /\bcelery\b.* (?:--app|-A)[ =]["']?([\w.]+)(?::(\w+))?/;

/** One at the top of a module, or else a factory. */
function defined(repo: Repository, files: string[], id: string): Found | undefined {
  const maker = id === 'celery' ? '\\w*celery\\w*' : '(?:create|make|get|build|init)_\\w*app(?:lication)?';
  const pattern = new RegExp(`^(\\w+)(?: *: *[\\w.]+)? *= *(?:\\w+\\.)?(?:${APP_CLASSES[id]}|${maker})\\(`, 'm');
  const made = findInSource(repo, files, pattern);
  if (made) return { file: made.file, name: made.match[1] ?? 'app' };
  const factory = id === 'celery' ? undefined : findInSource(repo, files, FACTORY);
  return factory && { file: factory.file, name: factory.match[1] ?? '', factory: true };
}

/** What `module:name` means among these files. The name may be left out, as Flask and Celery allow. */
function named(repo: Repository, files: string[], id: string, [module = '', name]: string[]): Found | undefined {
  const path = literally(module.replace(/\.py$/, '').replaceAll('.', '/'));
  // `celery -A site` also means site/celery.py.
  const ending = new RegExp(`(^|/)${path}(/__init__${id === 'celery' ? '|/celery' : ''})?\\.py$`);
  const candidates = files.filter((file) => ending.test(file)).sort((a, b) => a.length - b.length);
  return firstFound(candidates, (file) => {
    const source = pythonCode(repo, file);
    const factory = new RegExp(`^def ${name}\\(`, 'm').test(source);
    const isThere = factory || new RegExp(`^${name}\\b *[:=]|^from .* import .*\\b${name}\\b`, 'm').test(source);
    const found = name ? isThere && { file, name, factory } : defined(repo, [file], id);
    return found ? { ...found, root: join(file.replace(ending, '') || '.') } : undefined;
  });
}

function namesTold(repo: Repository, dir: string, files: string[], id: string): string[][] {
  const told = (pattern: RegExp) => toldAll(repo, dir, pattern).map(({ groups }) => groups);
  if (id === 'celery') return told(CELERY);
  const inExample = envSettingsIn(repo, dir).filter(({ key, secret }) => /^(FLASK|LITESTAR)_APP$/.test(key) && !secret);
  const inSource = findInSource(repo, files, /(?:uvicorn\.run\(\s*|LITESTAR_APP["'], *)["']([\w.]+):(\w+)/);
  return [
    ...inExample.map(({ value }) => value.split(/[:(]/)),
    ...(id === 'flask' ? told(FLASK) : [...told(ASGI), ...(inSource ? [inSource.match.slice(1)] : [])]),
  ];
}

/** The application that the repository's own commands name, or else the first that its source defines. */
export function findApplication(repo: Repository, dir: string, files: string[], id: string): Application | undefined {
  if (!APP_CLASSES[id] || !findInSource(repo, files, new RegExp(`\\b${APP_CLASSES[id]}[()]`))) return undefined;
  const found =
    firstFound(namesTold(repo, dir, files, id), (name) => named(repo, files, id, name)) ?? defined(repo, files, id);
  if (!found) return undefined;
  const byImports = importRoot(repo, dir, found.file);
  // Imports are surer than a command, which may have been written for a container's folders.
  const isToldOnly = byImports === dir && found.root && !importsOwn(repo, dir, found.file);
  const root = (isToldOnly && found.root) || byImports;
  return { ...found, root, module: moduleName(root, found.file) };
}
