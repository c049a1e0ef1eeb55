import fs from 'node:fs/promises';
import path from 'node:path';
import type { HostRecipe, Installation, InstalledForm } from '../host/recipe.ts';
import { ask, type Caller, findProgram, pathFolders } from '../programs.ts';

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

async function inspect(
  wanted: HostRecipe['programs'],
  form: InstalledForm,
  names: readonly string[],
  server: string,
  caller: Caller,
): Promise<Installation | undefined> {
  const own = [path.dirname(await fs.realpath(server)), path.dirname(server)];
  // A server in sbin has its tools in bin.
  const folders = [...own, ...own.map((folder) => folder.replace(/\/(sbin|libexec)$/, '/bin'))];
  // The server keeps the name it was found under: Debian's redis-server is a link to a program that asks.
  const programs = new Map([[wanted[0], server]]);
  for (const [index, tool] of wanted.entries()) {
    if (index === 0) continue;
    const file = await findProgram(names[index] ?? tool, folders);
    if (!file) return undefined;
    programs.set(tool, file);
  }
  if (!form.versioned) return { source: 'path', programs };
  // This also passes over a version manager's shim that has nothing behind it.
  const { ok, output } = await ask(server, ['--version'], caller);
  const major = output.replace(server, '').match(/\d+/)?.[0];
  return ok ? { source: 'path', programs, major: major === undefined ? undefined : Number(major) } : undefined;
}

/** Every complete installation of a server, those on the caller's PATH first. */
export async function findInstallations(
  wanted: HostRecipe['programs'],
  form: InstalledForm,
  caller: Caller,
): Promise<Installation[]> {
  const elsewhere = await Promise.all((form.folders ?? []).map(expand));
  const servers = new Map<string, [names: readonly string[], server: string]>();
  for (const folder of [...pathFolders(caller), ...elsewhere.flat(), ...USUAL_FOLDERS]) {
    for (const names of form.substitutes ? [wanted, form.substitutes] : [wanted]) {
      const server = await findProgram(names[0], [folder]);
      if (!server) continue;
      const real = await fs.realpath(server);
      if (!servers.has(real) && !form.ignored?.test(real)) servers.set(real, [names, server]);
    }
  }
  const found = await Promise.all(
    [...servers.values()].map(([names, server]) => inspect(wanted, form, names, server, caller)),
  );
  return found.filter((installation) => installation !== undefined);
}
