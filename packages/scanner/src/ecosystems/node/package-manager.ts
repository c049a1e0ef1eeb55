import { shellQuote } from '@port-daddy/system';
import { text } from '../../files/data.ts';
import { join, upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';

export type PackageManager = 'npm' | 'pnpm' | 'yarn' | 'bun' | 'deno';

const MARKERS: [PackageManager, ...files: string[]][] = [
  ['pnpm', 'pnpm-lock.yaml', 'pnpm-workspace.yaml'],
  ['bun', 'bun.lock', 'bun.lockb'],
  ['yarn', 'yarn.lock', '.yarnrc.yml'],
  ['npm', 'package-lock.json', 'npm-shrinkwrap.json'],
];

/** The nearest folder that names a package manager, or has its lock file, decides. */
export function packageManagerOf(repo: Repository, dir: string): PackageManager {
  for (const folder of upward(dir)) {
    const declared = text(repo.json(join(folder, 'package.json')).packageManager).split('@')[0];
    const found =
      MARKERS.find(([name]) => name === declared) ?? MARKERS.find(([, ...files]) => repo.first(folder, ...files));
    if (found) return found[0];
  }
  return 'npm';
}

export function runScript(manager: PackageManager, script: string, flags = ''): string {
  // npm takes flags for its own unless `--` comes first; the others would hand that `--` to the script.
  const separator = manager === 'npm' && flags ? ' --' : '';
  return `${manager} ${manager === 'deno' ? 'task' : 'run'} ${shellQuote(script)}${separator} ${flags}`.trim();
}

/** Runs an installed program, and never downloads one. */
export function runProgram(manager: PackageManager, command: string): string {
  if (command.startsWith('node ') || manager === 'deno') return command;
  return `${{ npm: 'npx --no --', pnpm: 'pnpm exec', yarn: 'yarn run', bun: 'bun run' }[manager]} ${command}`;
}

/** Runs shell text with the installed programs on its PATH, as a script would have them. */
export function runShell(manager: PackageManager, script: string): string {
  if (manager === 'deno') return `deno task --eval ${shellQuote(script)}`;
  return `${manager === 'pnpm' ? 'pnpm exec sh' : 'npm exec'} -c ${shellQuote(script)}`;
}
