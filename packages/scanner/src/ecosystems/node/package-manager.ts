import { shellQuote } from '@port-daddy/system';
import { NODE_MANAGERS, type NodeManager } from '@port-daddy/toolchain';
import { at, keys, remembered, text } from '../../files/data.ts';
import { join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { guideFor } from '../../source/instructions.ts';
import { installRoot } from './workspaces.ts';

export type PackageManager = NodeManager | 'deno';

/** Of several lock files, that of the manager which the scripts and the instructions name most. */
function mostNamed(repo: Repository, dir: string, managers: PackageManager[]): PackageManager | undefined {
  if (managers.length < 2) return managers[0];
  const said =
    guideFor(repo, dir) +
    JSON.stringify(repo.json(join(dir, 'package.json')).scripts ?? '') +
    repo.text(repo.first(dir, 'Dockerfile'));
  const times = (name: string) =>
    said.match(new RegExp(`\\b${name} (install|i|ci|run|dev|start|build)\\b`, 'g'))?.length ?? 0;
  return managers.toSorted((a, b) => times(b) - times(a))[0];
}

export function lockFilesIn(repo: Repository, dir: string): [manager: PackageManager, file: string][] {
  return NODE_MANAGERS.flatMap(({ name, markers }) => {
    const file = repo.first(dir, ...markers.filter((marker) => /lock|shrinkwrap/.test(marker)));
    return file ? [[name, file] as [PackageManager, string]] : [];
  });
}

/** Whether pnpm's lock file lacks a dependency of the package beside it, so that pnpm would refuse to follow it. */
export function hasStalePnpmLock(repo: Repository, dir: string): boolean {
  const lock = repo.textIfReadable(repo.first(dir, 'pnpm-lock.yaml'));
  const { dependencies, devDependencies } = repo.json(join(dir, 'package.json'));
  return lock !== '' && [...keys(dependencies), ...keys(devDependencies)].some((name) => !lock.includes(name));
}

/** From where a package is installed, the nearest folder that names a package manager, or has its lock file, decides. */
export const packageManagerOf = remembered((repo: Repository, dir): PackageManager => {
  const root = installRoot(repo, dir);
  if (!repo.has(join(root, 'package.json')) && repo.first(root, 'deno.json', 'deno.jsonc')) return 'deno';
  for (const folder of upward(root)) {
    const manifest = repo.json(join(folder, 'package.json'));
    const declared =
      text(manifest.packageManager).split('@')[0] || text(at(manifest, 'devEngines', 'packageManager', 'name'));
    const marked = NODE_MANAGERS.filter(({ markers }) => repo.first(folder, ...markers)).map(({ name }) => name);
    const isLeftOver = (name: string) => name === 'pnpm' && marked.length > 1 && hasStalePnpmLock(repo, folder);
    const inUse = marked.filter((name) => !isLeftOver(name));
    const found = NODE_MANAGERS.find(({ name }) => name === declared)?.name ?? mostNamed(repo, folder, inUse);
    // Yarn 2 and later refuse a folder inside their project that is no part of it.
    if (found === 'yarn' && folder !== root && repo.first(folder, '.yarnrc.yml')) break;
    if (found) return found;
  }
  const scripts = JSON.stringify(repo.json(join(root, 'package.json')).scripts ?? '');
  return (['pnpm', 'bun'] as const).find((name) => new RegExp(`(?<![\\w-])${name} `).test(scripts)) ?? 'npm';
});

export function runScript(manager: PackageManager, script: string, flags = ''): string {
  // npm takes flags for its own unless `--` comes first; the others would hand that `--` to the script.
  const separator = manager === 'npm' && flags ? ' --' : '';
  return `${manager} ${manager === 'deno' ? 'task' : 'run'} ${shellQuote(script)}${separator} ${flags}`.trim();
}

/** Runs an installed program, and never downloads one. */
export function runProgram(manager: PackageManager, command: string): string {
  const exec = NODE_MANAGERS.find(({ name }) => name === manager)?.exec;
  return exec && !command.startsWith('node ') ? `${exec} ${command}` : command;
}

/** Runs shell text with the installed programs on its PATH, as a script would have them. */
export function runShell(manager: PackageManager, script: string): string {
  if (manager === 'deno') return `deno task --eval ${shellQuote(script)}`;
  return `${manager === 'pnpm' ? 'pnpm exec sh' : 'npm exec'} -c ${shellQuote(script)}`;
}
