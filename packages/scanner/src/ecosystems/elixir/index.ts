import { join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { installTask, oneInstallEach, toolsByFolder } from '../set-up.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { elixirPrograms } from './programs.ts';
import { elixirTools } from './tools.ts';

function mixInstall(repo: Repository, { dir }: Program): Program | undefined {
  // The applications of an umbrella share the lock file above them.
  const file = repo.nearest(dir, 'mix.lock') ?? join(dir, 'mix.exs');
  return installTask(
    'mix',
    file,
    'mix local.hex --if-missing --force && mix deps.get',
    ['mix.exs', 'mix.lock', 'apps/*/mix.exs'],
    { outputs: ['deps'] },
  );
}

export const elixir: Ecosystem = {
  title: 'Elixir',
  frameworks: FRAMEWORKS,
  manifests: ['mix\\.exs'],
  programs: elixirPrograms,
  names: [{ rank: 80, read: (repo) => repo.text('mix.exs').match(/\bapp: :(\w+)/)?.[1] }],
  installs: oneInstallEach(mixInstall),
  tools: toolsByFolder(elixirTools),
};
