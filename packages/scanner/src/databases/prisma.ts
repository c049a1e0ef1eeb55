import { shellQuote } from '@port-daddy/system';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import { remembered } from '../files/data.ts';
import { dirname, relative, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';

const schemasByOwner = remembered((repo: Repository) => {
  const owners = repo
    .manifests(/^schema\.prisma$/)
    .map((file) => [upward(dirname(file)).find((dir) => repo.hasManifest(dir)), file] as const);
  // The shallowest wins: the others are copies in generated code.
  return new Map(owners.sort(([, a], [, b]) => b.length - a.length));
});

/** The Prisma schema of a package, and the flag that names it where Prisma would not find it. */
export function prismaSchemaOf(repo: Repository, found: NodePackage): { file: string; flag: string } | undefined {
  const file = schemasByOwner(repo, '').get(found.dir);
  if (!file) return undefined;
  const path = relative(found.dir, file);
  const isFound =
    /^(prisma\/(schema\/)?)?schema\.prisma$/.test(path) ||
    JSON.stringify(found.manifest.prisma ?? '').includes('schema') ||
    repo.filesIn(found.dir, /^prisma\.config\./).length > 0;
  return { file, flag: isFound ? '' : ` --schema ${shellQuote(path)}` };
}
