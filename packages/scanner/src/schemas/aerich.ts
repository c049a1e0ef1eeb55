import { toolCommand } from '../ecosystems/python/environment.ts';
import { moduleFile } from '../ecosystems/python/imports.ts';
import { join } from '../files/paths.ts';
import { connectsFrom } from './python-steps.ts';
import type { SchemaTool } from './schema-tool.ts';

export const aerich: SchemaTool = {
  id: 'aerich',
  inApplication(repo, app) {
    const file = ['pyproject.toml', 'aerich.ini']
      .map((name) => join(app.dir, name))
      .find((name) => /^\[(tool\.)?aerich\]/m.test(repo.text(name)));
    if (!app.interpreter || !file) return undefined;
    const option = (name: string) => repo.text(file).match(new RegExp(`^${name} *= *["']?([^\\s"']+)`, 'm'))?.[1];
    const location = join(option('location') ?? 'migrations');
    const module = option('tortoise_orm')?.replace(/\.\w+$/, '') ?? '';
    const config = moduleFile(repo, join(app.dir, option('src_folder') ?? '.'), module);
    if (!repo.hasFolder(join(app.dir, location))) return undefined;
    return {
      migrate: () => ({
        file,
        cmd: toolCommand(app, 'aerich upgrade'),
        inputs: [join(location, '*/*.{py,sql}')],
        connects: connectsFrom(repo, app, config ? [config] : []),
      }),
    };
  },
};
