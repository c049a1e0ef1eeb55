import { address, definePreset } from '../catalog/row.ts';

export const clickhouse = definePreset({
  id: 'clickhouse',
  title: 'ClickHouse',
  port: 8123,
  sharesPort: true,
  login: { user: 'CLICKHOUSE_USER', password: 'CLICKHOUSE_PASSWORD', database: 'CLICKHOUSE_DB' },
  signs: {
    images: 'clickhouse(-server)?',
    scheme: /^clickhouse$/,
    key: /CLICKHOUSE/,
    variables: 'CLICKHOUSE_URL',
    drivers: {
      node: '@clickhouse/client',
      python: 'clickhouse*',
      elixir: 'ecto_ch',
      go: 'github.com/ClickHouse/*',
      dotnet: 'ClickHouse.*',
    },
  },
  options: ['init'],
  // Without a password the image lets nobody in from outside the container.
  defaults: { CLICKHOUSE_USER: 'default', CLICKHOUSE_PASSWORD: 'clickhouse', CLICKHOUSE_DB: '' },
  url(instance) {
    const { CLICKHOUSE_USER: user, CLICKHOUSE_PASSWORD: password, CLICKHOUSE_DB: path } = instance.settings;
    return address('http', instance, { user, password, path });
  },
  docker: {
    image: 'clickhouse/clickhouse-server:25.3',
    ports: { native: 9000 },
    dataPath: '/var/lib/clickhouse',
    options: ['--ulimit', 'nofile=262144:262144'],
    check: { path: '/ping' },
  },
});
