import { at } from '../../files/data.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { oneInstallEach, toolsByFolder } from '../set-up.ts';
import { databaseSettings } from './django-settings.ts';
import { withDriverSchemes } from './drivers.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { pythonInstall } from './install.ts';
import { logFolders } from './log-folders.ts';
import { pythonPrograms } from './programs.ts';
import { pydanticSettings } from './pydantic.ts';
import { pythonTools } from './tools.ts';

export const python: Ecosystem = {
  title: 'Python',
  frameworks: FRAMEWORKS,
  manifests: ['pyproject\\.toml', 'requirements[\\w.-]*\\.(txt|in)', 'Pipfile', 'setup\\.py', 'manage\\.py'],
  programs: pythonPrograms,
  alsoRuns: (_, { framework }) => framework.id === 'mkdocs',
  names: [
    {
      rank: 20,
      read: (repo) =>
        at(repo.toml('pyproject.toml'), 'project', 'name') ?? at(repo.toml('pyproject.toml'), 'tool', 'poetry', 'name'),
    },
  ],
  typedSettings: (repo, program, startUp) => [
    ...databaseSettings(repo, program),
    ...withDriverSchemes(repo, program, startUp, pydanticSettings(repo, startUp)),
  ],
  builds: logFolders,
  installs: oneInstallEach(pythonInstall),
  tools: toolsByFolder(pythonTools),
};
