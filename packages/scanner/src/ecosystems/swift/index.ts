import type { Ecosystem } from '../ecosystem.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { swiftPrograms } from './programs.ts';

export const swift: Ecosystem = {
  title: 'Swift',
  frameworks: FRAMEWORKS,
  manifests: ['Package\\.swift'],
  programs: swiftPrograms,
};
