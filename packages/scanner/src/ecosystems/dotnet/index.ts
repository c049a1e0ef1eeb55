import type { Ecosystem } from '../ecosystem.ts';
import { toolsByFolder } from '../set-up.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { dotnetPrograms } from './programs.ts';
import { dotnetTools } from './tools.ts';

export const dotnet: Ecosystem = {
  title: '.NET',
  frameworks: FRAMEWORKS,
  manifests: ['[^/]+\\.[cf]sproj'],
  programs: dotnetPrograms,
  names: [{ rank: 100, read: (repo) => repo.filesIn('.', /\.(slnx?|[cf]sproj)$/)[0]?.replace(/\.\w+$/, '') }],
  tools: toolsByFolder(dotnetTools),
};
