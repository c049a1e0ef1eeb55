import { compareText } from '@port-daddy/system';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { nodePrograms } from './node/programs.ts';

/** Everything that runs, by folder. Within a folder the main program comes first. */
export function findPrograms(repo: Repository): Program[] {
  return nodePrograms(repo).sort((a, b) => compareText(a.dir, b.dir));
}
