import { shellQuote } from '@port-daddy/system';
import { address, definePreset, HOST, words } from './row.ts';

export const elasticsearch = definePreset({
  id: 'elasticsearch',
  title: 'Elasticsearch',
  // Left alone, it takes half of the machine's memory.
  defaults: { ES_JAVA_OPTS: '-Xms512m -Xmx512m' },
  url: (instance) => address('http', instance),
  docker: {
    image: 'elasticsearch:8.17.0',
    command: 'eswrapper',
    port: 9200,
    dataPath: '/usr/share/elasticsearch/data',
    options: ['--env', 'discovery.type=single-node', '--env', 'xpack.security.enabled=false'],
    check: { path: '/_cluster/health?wait_for_status=yellow&timeout=1s' },
  },
});

export const meilisearch = definePreset({
  id: 'meilisearch',
  title: 'Meilisearch',
  defaults: { MEILI_MASTER_KEY: '', MEILI_NO_ANALYTICS: 'true' },
  url: (instance) => address('http', instance),
  native: {
    programs: ['meilisearch'],
    brew: 'meilisearch',
    launch: ({ program, port, folder, args }) => ({
      // It writes dumps and snapshots to its working directory.
      cmd: `cd ${shellQuote(folder)} && exec ${program('meilisearch')}${words(args)} --http-addr ${HOST}:${port} --db-path data.ms`,
      env: {},
      check: { mode: 'http', path: '/health' },
    }),
  },
  docker: {
    image: 'getmeili/meilisearch:v1.15',
    command: '/bin/meilisearch',
    port: 7700,
    dataPath: '/meili_data',
    check: { path: '/health' },
  },
});

export const minio = definePreset({
  id: 'minio',
  title: 'MinIO',
  options: ['buckets'],
  defaults: { MINIO_ROOT_USER: 'minioadmin', MINIO_ROOT_PASSWORD: 'minioadmin' },
  url: (instance) => address('http', instance),
  native: {
    programs: ['minio'],
    brew: 'minio',
    launch: ({ program, port, ports, folder, args }) => ({
      cmd: `exec ${program('minio')} server ${shellQuote(folder)}${words(args)} --address ${HOST}:${port} --console-address ${HOST}:${ports.console}`,
      env: { MINIO_UPDATE: 'off' },
      check: { mode: 'http', path: '/minio/health/ready' },
    }),
  },
  docker: {
    image: 'quay.io/minio/minio:RELEASE.2025-04-22T22-12-26Z',
    port: 9000,
    ports: { console: 9001 },
    dataPath: '/data',
    args: () => ['server', '/data', '--console-address', ':9001'],
    check: { path: '/minio/health/ready' },
  },
  complete: async (launch, request) =>
    request.buckets ? (await import('../init/buckets.ts')).withBuckets(launch, request) : launch,
});

export const mailpit = definePreset({
  id: 'mailpit',
  title: 'Mailpit',
  // Applications log in with whatever their env file holds.
  defaults: { MP_SMTP_AUTH_ACCEPT_ANY: 'true', MP_SMTP_AUTH_ALLOW_INSECURE: 'true' },
  url: (instance) => address('smtp', instance),
  native: {
    programs: ['mailpit'],
    brew: 'mailpit',
    launch: ({ program, port, ports, folder, args }) => ({
      cmd: `exec ${program('mailpit')}${words(args)} --smtp ${HOST}:${port} --listen ${HOST}:${ports.ui}`,
      env: { MP_DATABASE: `${folder}/mailpit.db` },
      check: { mode: 'http', path: '/readyz', port: ports.ui },
    }),
  },
  embedded: {
    standIn: "pd's own mail catcher",
    launch: async (context) => (await import('../embedded/mail.ts')).launchMailCatcher(context),
  },
  docker: {
    image: 'axllent/mailpit:v1.27',
    port: 1025,
    ports: { ui: 8025 },
    dataPath: '/data',
    env: () => ({ MP_DATABASE: '/data/mailpit.db' }),
    check: { path: '/readyz', port: 'ui' },
  },
});
