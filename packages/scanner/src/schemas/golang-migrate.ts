import { goTool } from '../ecosystems/go/commands.ts';
import { goMigrator } from './go-migrator.ts';

const SCHEMES = { postgres: '', mysql: 'mysql://', sqlite: 'sqlite://' };

export const golangMigrate = goMigrator({
  id: 'golang-migrate',
  owns: (file) => /\.(up|down)\.sql$/.test(file),
  inSource: /(golang-migrate|bun\/migrate)[\s\S]*\.(Up|Migrate)\(/,
  command({ repo, cwd, dialect, folder, address }) {
    const program = goTool(repo, cwd, 'github.com/golang-migrate/migrate/v4/cmd/migrate', 'v4.18.3', dialect);
    return `${program} -path ${folder} -database "${SCHEMES[dialect]}${address}" up`;
  },
});
