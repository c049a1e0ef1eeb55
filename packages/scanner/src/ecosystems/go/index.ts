import { basename } from '../../files/paths.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { goGeneration } from './generation.ts';
import { goInstalls } from './install.ts';
import { isGo, modulePath } from './packages.ts';
import { goPrograms } from './programs.ts';
import { goTools } from './tools.ts';

export const go: Ecosystem = {
  title: 'Go',
  frameworks: FRAMEWORKS,
  manifests: ['go\\.mod'],
  programs: goPrograms,
  typedSettings: (_, program) => (isGo(program) ? program.settings.filter(({ variable }) => variable) : []),
  builds: goGeneration,
  installs: goInstalls,
  tools: goTools,
  names: [
    {
      rank: 40,
      read: (repo) => basename(modulePath(repo, 'go.mod')?.replace(/\/v\d+$/, '') ?? ''),
    },
  ],
};
