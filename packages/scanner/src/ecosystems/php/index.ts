import { text } from '../../files/data.ts';
import { basename } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { installTask, oneInstallEach, toolsByFolder } from '../set-up.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { phpPrograms } from './programs.ts';
import { phpTools } from './tools.ts';

function composerInstall(repo: Repository, { dir }: Program): Program | undefined {
  const file = repo.nearest(dir, 'composer.json');
  return file
    ? installTask('composer', file, 'composer install --no-interaction', ['composer.json', 'composer.lock'], {
        outputs: ['vendor/autoload.php'],
      })
    : undefined;
}

export const php: Ecosystem = {
  title: 'PHP',
  frameworks: FRAMEWORKS,
  manifests: ['composer\\.json'],
  programs: phpPrograms,
  names: [{ rank: 70, read: (repo) => basename(text(repo.json('composer.json').name)) }],
  conventions: { laravel: { choosesBySetting: true }, horizon: { choosesBySetting: true } },
  installs: oneInstallEach(composerInstall),
  tools: toolsByFolder(phpTools),
};
