import { shellQuote } from '@port-daddy/system';
import { address, definePreset, HOST, words } from '../catalog/row.ts';

export const meilisearch = definePreset({
  id: 'meilisearch',
  title: 'Meilisearch',
  port: 7700,
  sharesPort: true,
  signs: {
    images: 'meilisearch',
    programs: 'meilisearch',
    key: /MEILI/,
    variables: 'MEILISEARCH_HOST MEILISEARCH_URL MEILI_URL MEILI_HOST MEILI_ADDR',
    drivers: {
      node: 'meilisearch*',
      python: 'meilisearch*',
      go: 'github.com/meilisearch/*',
      dotnet: 'Meilisearch',
    },
  },
  defaults: { MEILI_MASTER_KEY: '', MEILI_NO_ANALYTICS: 'true' },
  url: (instance) => address('http', instance),
  host: [
    {
      programs: ['meilisearch'],
      installed: { brew: 'meilisearch' },
      conda: { name: 'meilisearch' },
      launch: ({ program, port, folder, args }) => ({
        // It writes dumps and snapshots to its working directory.
        cmd: `cd ${shellQuote(folder)} && exec ${program('meilisearch')}${words(args)} --http-addr ${HOST}:${port} --db-path data.ms`,
        env: {},
        check: { mode: 'http', path: '/health' },
      }),
    },
  ],
  docker: {
    image: 'getmeili/meilisearch:v1.15',
    command: '/bin/meilisearch',
    dataPath: '/meili_data',
    check: { path: '/health' },
  },
});
