import { devServers, nodeServers } from '@port-daddy/frameworks';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { packagesOf } from './packages.ts';

const IDS = new Set([...[...devServers, ...nodeServers].map(({ id }) => id), 'npm', 'pnpm', 'yarn']);

export function isJavaScript(repo: Repository, { framework, dir, provides, container }: Program): boolean {
  if (provides || container) return false;
  return IDS.has(framework.id) || (framework.id === 'procfile' && packagesOf(repo).in(dir) !== undefined);
}
