import { ecosystems } from './ecosystems/all.ts';
import { Repository } from './files/repository.ts';
import { schemaTools } from './schemas/all.ts';

/** Lists a folder, looking out for the files of every ecosystem and schema tool. */
export function openRepository(root: string): Repository {
  const clues = [...ecosystems, ...schemaTools].flatMap((each) => each.clues ?? []);
  return new Repository(root, {
    manifests: ecosystems.flatMap(({ manifests }) => manifests),
    clues: [...clues, 'Dockerfile', '([^/]+[.-])?compose([._-][^/]+)?\\.ya?ml'],
  });
}
