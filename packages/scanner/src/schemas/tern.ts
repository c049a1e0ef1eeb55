import { goTool } from '../ecosystems/go/commands.ts';
import { goMigrator } from './go-migrator.ts';

export const tern = goMigrator({
  id: 'tern',
  owns: (_, sql) => sql.includes('---- create above / drop below ----'),
  inSource: /jackc\/tern/,
  command: ({ repo, cwd, folder, address }) =>
    `${goTool(repo, cwd, 'github.com/jackc/tern/v2', 'v2.3.4')} migrate -m ${folder} --conn-string "${address}"`,
});
