import { shellQuote } from '@port-daddy/system';
import { address, definePreset, HOST, words } from '../catalog/row.ts';

export const nats = definePreset({
  id: 'nats',
  title: 'NATS',
  port: 4222,
  impliedPorts: { nats: 4222 },
  signs: {
    images: 'nats(-streaming)?',
    programs: 'nats-server',
    scheme: /^nats$/,
    key: /(^|_)NATS/,
    variables: 'NATS_URL NATS_URI NATS_SERVERS',
    drivers: {
      node: 'nats @nats-io/* node-nats-streaming',
      python: 'nats-py',
      ruby: 'nats-pure',
      elixir: 'gnat',
      java: 'jnats',
      go: 'github.com/nats-io/nats.go*',
      rust: 'nats async-nats',
      dotnet: 'NATS.* Aspire.NATS*',
    },
    keepsArguments: true,
  },
  url: (instance) => address('nats', instance),
  // On SIGTERM it exits 1.
  stopSignal: 'SIGINT',
  host: [
    {
      programs: ['nats-server'],
      installed: { apt: 'nats-server', brew: 'nats-server' },
      launch: ({ program, port, ports, folder, args }) => ({
        cmd: `exec ${program('nats-server')}${words(args)} --addr ${HOST} --port ${port} --http_port ${ports.monitor} --jetstream --store_dir ${shellQuote(folder)}`,
        env: {},
        check: { mode: 'http', path: '/healthz', port: ports.monitor },
      }),
    },
  ],
  docker: {
    image: 'nats:2-alpine',
    ports: { monitor: 8222 },
    dataPath: '/data',
    args: () => ['--http_port', '8222', '--jetstream', '--store_dir', '/data'],
    check: { path: '/healthz', port: 'monitor' },
  },
});
