import { standAlone } from './stand-alone.ts';

export const sqlx = standAlone({
  id: 'sqlx',
  library: /^sqlx(\/|$)/,
  inSource: /migrate!/,
  command: (folder) => `sqlx migrate run --source ${folder}`,
});
