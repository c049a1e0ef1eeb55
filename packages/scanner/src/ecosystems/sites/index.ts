import type { Ecosystem } from '../ecosystem.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { sitePrograms } from './programs.ts';

export const sites: Ecosystem = {
  title: 'Static sites',
  frameworks: FRAMEWORKS,
  manifests: ['hugo\\.(toml|ya?ml)', 'mkdocs\\.ya?ml'],
  programs: sitePrograms,
  clues: ['config\\.(toml|ya?ml)'],
};
