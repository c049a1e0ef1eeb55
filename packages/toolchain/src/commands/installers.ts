import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot, readIfPresent } from '@port-daddy/system';

interface Ecosystem {
  /** What a missing dependency looks like in the output. */
  symptom: RegExp;
  /** The nearest folder with one of these files is where to install. Lock files come before manifests. */
  installers: [file: string, command: string][][];
  /** What a command that installs looks like, or a folder that an install makes. */
  installing: RegExp;
}

const NODE: Ecosystem = {
  installing:
    /\b(npm|pnpm|yarn|bun)\b[^;&|]* (install|ci|i)(\s|;|$)|\byarn( +--\S+)* *($|[;&])|node_modules(\/\.(?!prisma)[\w.-]+|\/)?$|\.pnp\./,
  symptom: /Cannot find (module|package) '(?![./])|node_modules (missing|state file)/,
  installers: [
    [
      ['pnpm-lock.yaml', 'pnpm install'],
      ['pnpm-workspace.yaml', 'pnpm install'],
      ['yarn.lock', 'yarn install'],
      ['bun.lock', 'bun install'],
      ['bun.lockb', 'bun install'],
      ['package-lock.json', 'npm install'],
    ],
    [['package.json', 'npm install']],
  ],
};

const PYTHON: Ecosystem = {
  installing: /\b(pip3?|poetry|pipenv|pdm) install\b|\b(uv|pdm) (pip )?sync\b|venv(\/pyvenv\.cfg|\/)?$/,
  symptom:
    /No module named|Couldn't import Django|\b(uvicorn|flask|fastapi|gunicorn|celery|streamlit|mkdocs): (command )?not found/,
  installers: [
    [
      ['uv.lock', 'uv sync'],
      ['poetry.lock', 'poetry install'],
      ['Pipfile', 'pipenv install'],
      ['requirements.txt', 'pip install -r requirements.txt'],
      ['pyproject.toml', 'pip install -e .'],
    ],
  ],
};

const ECOSYSTEMS: Ecosystem[] = [
  NODE,
  PYTHON,
  {
    symptom: /Bundler::GemNotFound|bundle install|cannot load such file/,
    installing: /\bbundle install\b/,
    installers: [[['Gemfile', 'bundle install']]],
  },
  {
    symptom: /vendor\/autoload/,
    installing: /\bcomposer(\.phar)? install\b|vendor(\/autoload\.php|\/)?$/,
    installers: [[['composer.json', 'composer install']]],
  },
  {
    symptom: /mix deps\.get/,
    installing: /\bdeps\.get\b|\bmix setup\b|(^|\/)deps\/?$/,
    installers: [[['mix.exs', 'mix deps.get']]],
  },
  {
    symptom: /missing go\.sum entry/,
    installing: /\bgo mod (download|tidy)\b/,
    installers: [[['go.mod', 'go mod tidy']]],
  },
];

function nearestInstaller({ installers }: Ecosystem, folders: string[]): [dir: string, command: string] | undefined {
  for (const group of installers) {
    for (const dir of folders) {
      const command = group.find(([file]) => fs.existsSync(path.join(dir, file)))?.[1];
      if (command) return [dir, command];
    }
  }
  return undefined;
}

function ecosystemOf(manifest: string): Ecosystem | undefined {
  return ECOSYSTEMS.find(({ installers }) => installers.flat().some(([file]) => file === manifest));
}

/** Whether a task with this command and these outputs installs what such a manifest declares. */
export function installs(manifest: string, command: string, outputs: readonly string[] = []): boolean {
  return [command, ...outputs].some((text) => ecosystemOf(manifest)?.installing.test(text));
}

/** Where and how to install what a manifest, such as `package.json`, declares for a folder. */
export function installerFor(manifest: string, cwd: string): [dir: string, command: string] | undefined {
  const ecosystem = ecosystemOf(manifest);
  return ecosystem && nearestInstaller(ecosystem, foldersUpToGitRoot(cwd));
}

function lacksNodeModules(folders: string[]): boolean {
  const declares = /"(devD|d)ependencies"\s*:\s*\{\s*"/.test(
    readIfPresent(path.join(folders[0] ?? '', 'package.json')) ?? '',
  );
  const installer = nearestInstaller(NODE, folders)?.[0] ?? '';
  const upToInstaller = folders.slice(0, folders.indexOf(installer) + 1);
  return (
    declares &&
    !upToInstaller.some((dir) => ['node_modules', '.pnp.cjs'].some((name) => fs.existsSync(path.join(dir, name))))
  );
}

/** Where and how to install a failed command's dependencies, when their absence explains the failure. */
export function installerAfterFailure(
  cwd: string,
  output: string,
  commandNotFound: boolean,
): [dir: string, command: string] | undefined {
  const folders = foldersUpToGitRoot(cwd);
  const ecosystem =
    ECOSYSTEMS.find(({ symptom }) => symptom.test(output)) ??
    (commandNotFound && lacksNodeModules(folders) ? NODE : undefined);
  return ecosystem && nearestInstaller(ecosystem, folders);
}
