import { join } from '../files/paths.ts';
import type { SchemaTool } from './schema-tool.ts';

export const doctrine: SchemaTool = {
  id: 'doctrine',
  inApplication(repo, { dir, dependencies }) {
    const file = dependencies.get('doctrine/doctrine-migrations-bundle');
    if (!file || repo.filesIn(join(dir, 'migrations'), /\.php$/).length === 0) return undefined;
    const cmd = 'php bin/console doctrine:migrations:migrate --no-interaction';
    const connects = [join(dir, 'config/packages/doctrine.yaml')];
    return { migrate: () => ({ file, cmd, inputs: ['migrations'], connects }) };
  },
};
