import { definePreset, HOST, words } from '../catalog/row.ts';

export const memcached = definePreset({
  id: 'memcached',
  title: 'memcached',
  port: 11211,
  signs: {
    images: 'memcached',
    scheme: /^(py)?memcached?$/,
    key: /MEMCACHE/,
    variables: 'MEMCACHED_URL MEMCACHE_SERVERS MEMCACHED_SERVERS',
    drivers: {
      node: 'memcached memjs',
      python: 'pymemcache pylibmc python-memcached',
      ruby: 'dalli',
      go: 'github.com/bradfitz/gomemcache*',
      php: 'ext-memcached',
    },
  },
  // Clients take an address, not a URL.
  url: ({ port }) => `${HOST}:${port}`,
  host: [
    {
      programs: ['memcached'],
      installed: { apt: 'memcached', brew: 'memcached' },
      launch: ({ program, port, args }) => ({
        // It heeds -u only as root, and then insists on it.
        cmd: `exec ${program('memcached')} -u nobody${words(args)} -l ${HOST} -p ${port} -U 0`,
        env: {},
        check: { mode: 'tcp' },
      }),
    },
  ],
  docker: { image: 'memcached:1.6-alpine', check: 'open' },
});
