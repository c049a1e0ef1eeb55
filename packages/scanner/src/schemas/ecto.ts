import { code } from '../source/source-files.ts';
import type { SchemaTool } from './schema-tool.ts';

export const ecto: SchemaTool = {
  id: 'ecto',
  inApplication(repo, app) {
    const file = app.dependencies.get('ecto_sql');
    if (!file) return undefined;
    const seeds = repo.first(app.dir, 'priv/repo/seeds.exs');
    const connects = app.sources();
    return {
      migrate: () => ({ file, cmd: 'mix ecto.create && mix ecto.migrate', inputs: ['priv/*/migrations'], connects }),
      seed: () =>
        seeds && code(repo, seeds).trim() ? { file: seeds, cmd: 'mix run priv/repo/seeds.exs', connects } : undefined,
    };
  },
};
