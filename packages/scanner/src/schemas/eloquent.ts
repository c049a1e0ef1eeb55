import { join } from '../files/paths.ts';
import type { SchemaTool } from './schema-tool.ts';

export const eloquent: SchemaTool = {
  id: 'eloquent',
  inApplication(repo, { dir, framework }) {
    if (framework.id !== 'laravel' || !repo.hasFolder(join(dir, 'database/migrations'))) return undefined;
    const seeder = repo.first(dir, 'database/seeders/DatabaseSeeder.php');
    const connects = [join(dir, 'config/database.php')];
    const inputs = ['database/migrations', 'composer.lock'];
    return {
      migrate: () => ({ file: join(dir, 'artisan'), cmd: 'php artisan migrate --force', inputs, connects }),
      seed: () => (seeder ? { file: seeder, cmd: 'php artisan db:seed --force', connects } : undefined),
    };
  },
};
