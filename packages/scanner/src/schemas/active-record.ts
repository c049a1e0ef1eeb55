import { code } from '../source/source-files.ts';
import type { SchemaTool } from './schema-tool.ts';

export const activeRecord: SchemaTool = {
  id: 'active-record',
  inApplication(repo, { dir, framework }) {
    const file =
      framework.id === 'rails' &&
      repo.first(dir, 'config/database.yml', 'config/database.yml.example', 'config/database.yml.sample');
    if (!file) return undefined;
    const development = code(repo, file).match(/^development:.*(\n( .*)?$)*/m)?.[0] ?? '';
    const isFile = /sqlite/.test(repo.text(file));
    const several = !isFile && (development.match(/^ {4}(database|url):/gm)?.length ?? 0) > 1;
    const path = isFile ? development.match(/database: *([\w./-]+)$/m)?.[1] : undefined;
    return {
      // It loads the seeds too, when it finds the database empty.
      migrate: () => ({
        file,
        cmd: 'bundle exec rails db:prepare',
        inputs: ['db/migrate'],
        outputs: path ? [path] : undefined,
        extra: several ? `${file} has several databases, and DATABASE_URL steers only the first` : undefined,
        connects: [],
      }),
    };
  },
};
