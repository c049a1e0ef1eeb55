import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import type { Conventions, Ecosystem } from '../ecosystem.ts';
import { installTask, oneInstallEach, toolsByFolder } from '../set-up.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { rubyPrograms } from './programs.ts';
import { rubyTools } from './tools.ts';

const BY_URL: Conventions = {
  variables: { postgres: { DATABASE_URL: 'postgresql://localhost' }, redis: { REDIS_URL: 'redis://localhost' } },
};

function bundlerInstall(repo: Repository, { dir }: Program): Program | undefined {
  const file = repo.nearest(dir, 'Gemfile');
  if (!file) return undefined;
  const env: Program['env'] = repo.has(`${file}.lock`) ? { BUNDLE_FROZEN: 'true' } : {};
  return installTask('bundler', file, 'bundle check || bundle install', ['Gemfile', 'Gemfile.lock', '.ruby-version'], {
    env,
  });
}

export const ruby: Ecosystem = {
  title: 'Ruby',
  frameworks: FRAMEWORKS,
  manifests: ['Gemfile'],
  programs: rubyPrograms,
  names: [
    {
      rank: 90,
      read: (repo) =>
        repo
          .text('config/application.rb')
          .match(/^module (\w+)/m)?.[1]
          ?.toLowerCase(),
    },
  ],
  conventions: { rails: BY_URL, sidekiq: BY_URL },
  installs: oneInstallEach(bundlerInstall),
  tools: toolsByFolder(rubyTools),
};
