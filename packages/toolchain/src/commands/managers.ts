export interface PackageManager {
  name: string;
  /** The file that stands for its ecosystem. */
  manifest: string;
  /** The files that show that a folder uses it, lock files first. */
  markers: string[];
  /** What a person types to install a project's dependencies. */
  install: string;
  /** Its command that fetches a package and runs it. */
  runner?: string;
  /** Put before an installed program, it runs that and downloads nothing. */
  exec?: string;
}

export type NodeManager = 'npm' | 'pnpm' | 'yarn' | 'bun';

/** In each ecosystem, the first whose marker a folder has is the one that it uses. */
export const NODE_MANAGERS: (PackageManager & { name: NodeManager; exec: string })[] = [
  {
    name: 'pnpm',
    manifest: 'package.json',
    markers: ['pnpm-lock.yaml', 'pnpm-workspace.yaml'],
    install: 'pnpm install',
    runner: 'pnpx',
    exec: 'pnpm exec',
  },
  {
    name: 'bun',
    manifest: 'package.json',
    markers: ['bun.lock', 'bun.lockb'],
    install: 'bun install',
    runner: 'bunx',
    exec: 'bun run',
  },
  {
    name: 'yarn',
    manifest: 'package.json',
    markers: ['yarn.lock', '.yarnrc.yml'],
    install: 'yarn install',
    exec: 'yarn run',
  },
  {
    name: 'npm',
    manifest: 'package.json',
    markers: ['package-lock.json', 'npm-shrinkwrap.json'],
    install: 'npm install',
    runner: 'npx',
    exec: 'npx --no --',
  },
];

export const PACKAGE_MANAGERS: PackageManager[] = [
  ...NODE_MANAGERS,
  { name: 'uv', manifest: 'requirements.txt', markers: ['uv.lock'], install: 'uv sync' },
  { name: 'poetry', manifest: 'requirements.txt', markers: ['poetry.lock'], install: 'poetry install' },
  { name: 'pipenv', manifest: 'requirements.txt', markers: ['Pipfile'], install: 'pipenv install' },
  {
    name: 'pip',
    manifest: 'requirements.txt',
    markers: ['requirements.txt'],
    install: 'pip install -r requirements.txt',
  },
  { name: 'pip', manifest: 'requirements.txt', markers: ['pyproject.toml'], install: 'pip install -e .' },
  { name: 'bundle', manifest: 'Gemfile', markers: ['Gemfile'], install: 'bundle install' },
  { name: 'composer', manifest: 'composer.json', markers: ['composer.json'], install: 'composer install' },
  { name: 'mix', manifest: 'mix.exs', markers: ['mix.exs'], install: 'mix deps.get' },
  { name: 'go', manifest: 'go.mod', markers: ['go.mod'], install: 'go mod tidy' },
];

/** `npm|pnpm|...` and `npx|pnpx|...`, as parts of a pattern. */
export const ANY_NODE_MANAGER = NODE_MANAGERS.map(({ name }) => name).join('|');
export const ANY_NODE_RUNNER = NODE_MANAGERS.flatMap(({ runner }) => runner ?? []).join('|');

export const isNodeManager = (word: string) => NODE_MANAGERS.some(({ name }) => name === word);
