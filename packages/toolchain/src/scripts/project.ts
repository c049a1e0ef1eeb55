import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, withoutLinks } from '@port-daddy/system';
import type { ManagerName } from './call.ts';
import { doubt } from './doubt.ts';

export type PackageJson = Record<string, unknown>;

/** A package, as one manager sees it. */
export interface Project {
  dir: string;
  manifest: PackageJson;
  /** The root of its workspace, or else `dir`. */
  root: string;
  rootManifest: PackageJson;
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function foldersUpFrom(dir: string): string[] {
  return dir === path.dirname(dir) ? [dir] : [dir, ...foldersUpFrom(path.dirname(dir))];
}

export function manifestIn(dir: string): PackageJson | undefined {
  const file = path.join(dir, 'package.json');
  if (!fs.existsSync(file)) return undefined;
  try {
    const manifest: unknown = JSON.parse(readIfPresent(file) ?? '');
    if (isRecord(manifest)) return manifest;
  } catch {}
  return doubt(`${file} is not a plain JSON object`);
}

function matches(pattern: string[], parts: string[]): boolean {
  const [[first, ...restOfPattern], [part, ...rest]] = [pattern, parts];
  if (first === undefined) return part === undefined;
  if (first === '**') return matches(restOfPattern, parts) || (part !== undefined && matches(pattern, rest));
  if (part === undefined) return false;
  const [before = '', after] = first.split('*');
  const fits =
    after === undefined ? part === first : part.startsWith(before) && part.slice(before.length).endsWith(after);
  return fits && matches(restOfPattern, rest);
}

/** Reads only the globs on which all glob libraries agree. */
function isMember(dir: string, root: string, workspaces: unknown): boolean {
  const unclear = () => doubt(`the "workspaces" of ${path.join(root, 'package.json')} are not plain`);
  const globs = isRecord(workspaces) ? workspaces.packages : workspaces;
  const parts = path.relative(root, dir).split(path.sep);
  if (!Array.isArray(globs) || parts.some((part) => part.startsWith('.'))) return unclear();
  const matching = globs.filter((glob) => {
    const pattern = String(glob)
      .replace(/^!?(\.\/)?/, '')
      .replace(/\/$/, '')
      .split('/');
    const isPlain = pattern.every((part) => /^(\*\*|[\w@. -]*\*?[\w@. -]*)$/.test(part) && !/^\.*$/.test(part));
    if (!isPlain || pattern.filter((part) => part === '**').length > 1) unclear();
    // The libraries differ on whether `a/**` takes in `a`.
    if (pattern.at(-1) === '**' && matches(pattern.slice(0, -1), parts)) unclear();
    return matches(pattern, parts);
  });
  if (matching.some((glob) => String(glob).startsWith('!'))) unclear();
  return matching.length > 0;
}

function rootOf(manager: ManagerName, dir: string): string | undefined {
  const folders = foldersUpFrom(dir);
  if (manager === 'pnpm') return folders.find((folder) => fs.existsSync(path.join(folder, 'pnpm-workspace.yaml')));
  for (const folder of manager === 'npm' ? folders.slice(1) : folders) {
    const workspaces = manifestIn(folder)?.workspaces;
    if (!workspaces) continue;
    // Yarn takes these for members in some commands, and not in others.
    if (manager === 'yarn' && folder !== dir && /"\.\/|\/"|"!/.test(JSON.stringify(workspaces)))
      doubt(`the "workspaces" of ${path.join(folder, 'package.json')} are not plain`);
    if (folder === dir || isMember(dir, folder, workspaces)) return folder;
    if (manager === 'yarn') break;
  }
  return undefined;
}

export function readProject(manager: ManagerName, cwd: string): Project {
  const dir = withoutLinks(cwd);
  const manifest = manifestIn(dir) ?? doubt('its folder has no package.json');
  if (dir.split(path.sep).includes('node_modules')) doubt('its folder is inside node_modules');
  const root = rootOf(manager, dir) ?? dir;
  return { dir, manifest, root, rootManifest: root === dir ? manifest : (manifestIn(root) ?? {}) };
}
