import fs from 'node:fs/promises';
import path from 'node:path';
import type { NativeRecipe } from '../preset.ts';
import { ask, type Caller, findProgram, pathFolders } from '../programs.ts';

export interface Installation {
  /** The path of each of the recipe's programs. */
  programs: ReadonlyMap<string, string>;
  major?: number;
}

/** Debian keeps some servers in sbin, which is on root's PATH alone. */
const USUAL_FOLDERS = [
  '/usr/local/bin',
  '/usr/bin',
  '/usr/sbin',
  '/opt/homebrew/bin',
  '/home/linuxbrew/.linuxbrew/bin',
];

/** The folders that a pattern matches, highest version first. */
async function expand(pattern: string): Promise<string[]> {
  const [, parent, start = '', rest = ''] = pattern.match(/^(.*)\/([^/]*)\*(.*)$/) ?? [];
  if (!parent) return [pattern];
  const names = await fs.readdir(parent).catch(() => []);
  return names
    .filter((name) => name.startsWith(start))
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .map((name) => path.join(parent, name, rest));
}

async function inspect(recipe: NativeRecipe, server: string, caller: Caller): Promise<Installation | undefined> {
  const folders = [path.dirname(await fs.realpath(server)), path.dirname(server)];
  // The server keeps the name it was found under: Debian's redis-server is a link to a program that asks.
  const programs = new Map([[recipe.programs[0], server]]);
  for (const tool of recipe.programs.slice(1)) {
    const file = await findProgram(tool, folders);
    if (!file) return undefined;
    programs.set(tool, file);
  }
  if (!recipe.versioned) return { programs };
  // This also passes over a version manager's shim that has nothing behind it.
  const { ok, output } = await ask(server, ['--version'], caller);
  const major = output.match(/\d+/)?.[0];
  return ok ? { programs, major: major === undefined ? undefined : Number(major) } : undefined;
}

/** Every complete installation of a server, those on the caller's PATH first. */
export async function findInstallations(recipe: NativeRecipe, caller: Caller): Promise<Installation[]> {
  const elsewhere = await Promise.all((recipe.folders ?? []).map(expand));
  const servers = new Map<string, string>();
  for (const folder of [...pathFolders(caller), ...elsewhere.flat(), ...USUAL_FOLDERS]) {
    const server = await findProgram(recipe.programs[0], [folder]);
    if (!server) continue;
    const real = await fs.realpath(server);
    if (!servers.has(real)) servers.set(real, server);
  }
  const found = await Promise.all([...servers.values()].map((server) => inspect(recipe, server, caller)));
  return found.filter((installation) => installation !== undefined);
}
