import { standAlone } from './stand-alone.ts';

export const golangMigrate = standAlone({
  id: 'golang-migrate',
  library: /golang-migrate/,
  inSource: /\.Up\(\)/,
  command: (folder) => `migrate -path ${folder} -database "$DATABASE_URL" up`,
});
