import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot, readIfPresent } from '@port-daddy/system';
import { ANY_NODE_MANAGER, PACKAGE_MANAGERS } from './managers.ts';

interface Ecosystem {
  manifest: string;
  /** What a missing dependency looks like in the output. */
  symptom: RegExp;
  /** What a command that installs looks like, or a folder that an install makes. */
  installing: RegExp;
}

export interface Installer {
  dir: string;
  command: string;
  manifest: string;
}

const NODE: Ecosystem = {
  manifest: 'package.json',
  installing: new RegExp(
    String.raw`\b(${ANY_NODE_MANAGER})\b[^;&|]* (install|ci|i)(\s|;|$)|\byarn( +--\S+)* *($|[;&])|node_modules(\/\.(?!prisma)[\w.-]+|\/)?$|\.pnp\.`,
  ),
  symptom: /Cannot find (module|package) '(?![./])|node_modules (missing|state file)/,
};

const ECOSYSTEMS: Ecosystem[] = [
  NODE,
  {
    manifest: 'requirements.txt',
    installing: /\b(pip3?|poetry|pipenv|pdm) install\b|\b(uv|pdm) (pip )?sync\b|venv(\/pyvenv\.cfg|\/)?$/,
    symptom:
      /No module named|Couldn't import Django|\b(uvicorn|flask|fastapi|gunicorn|celery|streamlit|mkdocs): (command )?not found/,
  },
  {
    manifest: 'Gemfile',
    symptom: /Bundler::GemNotFound|bundle install|cannot load such file/,
    installing: /\bbundle install\b/,
  },
  {
    manifest: 'composer.json',
    symptom: /vendor\/autoload/,
    installing: /\bcomposer(\.phar)? install\b|vendor(\/autoload\.php|\/)?$/,
  },
  { manifest: 'mix.exs', symptom: /mix deps\.get/, installing: /\bdeps\.get\b|\bmix setup\b|(^|\/)deps\/?$/ },
  { manifest: 'go.mod', symptom: /missing go\.sum entry/, installing: /\bgo mod (download|tidy)\b/ },
];

/** The nearest folder with a manager's marker is where to install. A bare `package.json` counts only after those. */
function nearestInstaller({ manifest }: Ecosystem, folders: string[]): Installer | undefined {
  const has = (dir: string, file: string) => fs.existsSync(path.join(dir, file));
  const managers = PACKAGE_MANAGERS.filter((manager) => manager.manifest === manifest);
  for (const dir of folders) {
    const manager = managers.find(({ markers }) => markers.some((file) => has(dir, file)));
    if (manager) return { dir, command: manager.install, manifest };
  }
  const dir = manifest === NODE.manifest ? folders.find((folder) => has(folder, manifest)) : undefined;
  return dir === undefined ? undefined : { dir, command: 'npm install', manifest };
}

function ecosystemOf(file: string): Ecosystem | undefined {
  const manifest = PACKAGE_MANAGERS.find(({ markers }) => markers.includes(file))?.manifest ?? file;
  return ECOSYSTEMS.find((ecosystem) => ecosystem.manifest === manifest);
}

/** Whether a task with this command and these outputs installs what such a manifest declares. */
export function installs(manifest: string, command: string, outputs: readonly string[] = []): boolean {
  return [command, ...outputs].some((text) => ecosystemOf(manifest)?.installing.test(text));
}

/** Where and how to install what a manifest, such as `package.json`, declares for a folder. */
export function installerFor(manifest: string, cwd: string): Installer | undefined {
  const ecosystem = ecosystemOf(manifest);
  return ecosystem && nearestInstaller(ecosystem, foldersUpToGitRoot(cwd));
}

function lacksNodeModules(folders: string[]): boolean {
  const declares = /"(devD|d)ependencies"\s*:\s*\{\s*"/.test(
    readIfPresent(path.join(folders[0] ?? '', 'package.json')) ?? '',
  );
  const installer = nearestInstaller(NODE, folders)?.dir ?? '';
  const upToInstaller = folders.slice(0, folders.indexOf(installer) + 1);
  return (
    declares &&
    !upToInstaller.some((dir) => ['node_modules', '.pnp.cjs'].some((name) => fs.existsSync(path.join(dir, name))))
  );
}

/** Where and how to install a failed command's dependencies, when their absence explains the failure. */
export function installerAfterFailure(cwd: string, output: string, commandNotFound: boolean): Installer | undefined {
  const folders = foldersUpToGitRoot(cwd);
  const ecosystem =
    ECOSYSTEMS.find(({ symptom }) => symptom.test(output)) ??
    (commandNotFound && lacksNodeModules(folders) ? NODE : undefined);
  return ecosystem && nearestInstaller(ecosystem, folders);
}
