import path from 'node:path';
import { identityPart } from '@port-daddy/config';
import { firstFound, text } from '../files/data.ts';
import type { Repository } from '../files/repository.ts';
import { ecosystems } from './all.ts';

/** The name that a root manifest gives, which is the same in every checkout. */
export function manifestName(repo: Repository): string | undefined {
  const names = ecosystems.flatMap((ecosystem) => ecosystem.names ?? []).sort((a, b) => a.rank - b.rank);
  const name = firstFound(names, ({ read }) => text(read(repo)).trim() || undefined);
  return name && identityPart(name);
}

export function projectName(repo: Repository): string {
  return manifestName(repo) ?? identityPart(path.basename(repo.root));
}
