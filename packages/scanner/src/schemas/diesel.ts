import { standAlone } from './stand-alone.ts';

export const diesel = standAlone({
  id: 'diesel',
  library: /^diesel(\/|$)/,
  inSource: /embed_migrations!/,
  command: (folder) => `diesel migration run --migration-dir ${folder}`,
});
