import type { Ecosystem } from '../ecosystem.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { procfilePrograms } from './programs.ts';

export const procfile: Ecosystem = {
  title: 'Procfile',
  frameworks: FRAMEWORKS,
  manifests: ['Procfile(\\.dev)?'],
  programs: (repo, known) =>
    procfilePrograms(
      repo,
      known.filter(({ chore }) => !chore),
    ),
};
