import { shellQuote } from '@port-daddy/system';
import type { Settings } from '../preset.ts';
import { address, definePreset, HOST, listensInside, words } from './row.ts';

/** Redis takes its password from no variable, and an argument would show in `ps`. So it reads a config from stdin. */
const REDIS_CONFIG_INPUT = '<<END\n$PORTDADDY_REDIS_CONFIG\nEND';

function redisLogin({ REDIS_PASSWORD: password }: Settings): Record<string, string> {
  if (!password) return {};
  const escaped = Buffer.from(password).toString('hex').replace(/../g, '\\x$&');
  return { PORTDADDY_REDIS_CONFIG: `requirepass "${escaped}"`, REDISCLI_AUTH: password };
}

export const redis = definePreset({
  id: 'redis',
  title: 'Redis',
  defaults: { REDIS_PASSWORD: '' },
  url(instance) {
    const password = instance.settings.REDIS_PASSWORD;
    // redis-cli takes an empty user name literally.
    return address('redis', instance, password ? { user: 'default', password } : {});
  },
  native: {
    programs: ['redis-server', 'redis-cli'],
    substitutes: ['valkey-server', 'valkey-cli'],
    apt: 'redis-server',
    brew: 'redis',
    versioned: true,
    launch: ({ program, port, folder, settings, args }) => ({
      cmd: `exec ${program('redis-server')} - --appendonly yes${words(args)} --bind ${HOST} --port ${port} --dir ${shellQuote(folder)} ${REDIS_CONFIG_INPUT}`,
      env: { PORTDADDY_REDIS_CONFIG: '', ...redisLogin(settings) },
      // It accepts connections while it still loads its data, and redis-cli exits 0 on an error reply.
      check: { mode: 'command', command: `${program('redis-cli')} -h ${HOST} -p ${port} ping | grep -x PONG` },
    }),
  },
  docker: {
    image: 'redis:7-alpine',
    port: 6379,
    dataPath: '/data',
    env: ({ settings }) => redisLogin(settings),
    args: ({ settings }) =>
      settings.REDIS_PASSWORD ? ['sh', '-c', `exec redis-server - "$@" ${REDIS_CONFIG_INPUT}`, 'sh'] : [],
    check: { exec: ['sh', '-c', 'redis-cli ping | grep -x PONG'] },
  },
});

export const memcached = definePreset({
  id: 'memcached',
  title: 'memcached',
  // Clients take an address, not a URL.
  url: ({ port }) => `${HOST}:${port}`,
  native: {
    programs: ['memcached'],
    apt: 'memcached',
    brew: 'memcached',
    launch: ({ program, port, args }) => ({
      // It heeds -u only as root, and then insists on it.
      cmd: `exec ${program('memcached')} -u nobody${words(args)} -l ${HOST} -p ${port} -U 0`,
      env: {},
      check: { mode: 'tcp' },
    }),
  },
  docker: { image: 'memcached:1.6-alpine', port: 11211, check: 'open' },
});

export const nats = definePreset({
  id: 'nats',
  title: 'NATS',
  url: (instance) => address('nats', instance),
  // On SIGTERM it exits 1.
  stopSignal: 'SIGINT',
  native: {
    programs: ['nats-server'],
    apt: 'nats-server',
    brew: 'nats-server',
    launch: ({ program, port, ports, folder, args }) => ({
      cmd: `exec ${program('nats-server')}${words(args)} --addr ${HOST} --port ${port} --http_port ${ports.monitor} --jetstream --store_dir ${shellQuote(folder)}`,
      env: {},
      check: { mode: 'http', path: '/healthz', port: ports.monitor },
    }),
  },
  docker: {
    image: 'nats:2-alpine',
    port: 4222,
    ports: { monitor: 8222 },
    dataPath: '/data',
    args: () => ['--http_port', '8222', '--jetstream', '--store_dir', '/data'],
    check: { path: '/healthz', port: 'monitor' },
  },
});

export const rabbitmq = definePreset({
  id: 'rabbitmq',
  title: 'RabbitMQ',
  defaults: { RABBITMQ_DEFAULT_USER: 'guest', RABBITMQ_DEFAULT_PASS: 'guest', RABBITMQ_DEFAULT_VHOST: '' },
  url(instance) {
    const { RABBITMQ_DEFAULT_USER: user, RABBITMQ_DEFAULT_PASS: password } = instance.settings;
    return address('amqp', instance, { user, password, path: instance.settings.RABBITMQ_DEFAULT_VHOST });
  },
  native: {
    programs: ['rabbitmq-server'],
    folders: ['/usr/lib/rabbitmq/bin', '/opt/homebrew/sbin', '/usr/local/sbin'],
    ignored: /^\/usr\/s?bin\/|script-wrapper$/,
    apt: 'rabbitmq-server',
    brew: 'rabbitmq',
    launch: async (context) => (await import('../native/rabbitmq.ts')).launchRabbitmq(context),
  },
  docker: {
    image: 'rabbitmq:4-management',
    command: 'rabbitmq-server',
    port: 5672,
    ports: { management: 15672 },
    dataPath: '/var/lib/rabbitmq',
    // It files its data under the host name.
    options: ['--hostname', 'rabbitmq'],
    check: listensInside(5672),
  },
});

export const kafka = definePreset({
  id: 'kafka',
  title: 'Kafka',
  // Clients take a bootstrap address, not a URL.
  url: ({ port }) => `${HOST}:${port}`,
  docker: {
    image: 'apache/kafka:3.9.1',
    command: '/etc/kafka/docker/run',
    port: 9092,
    peerPort: 9095,
    dataPath: '/var/lib/kafka/data',
    // The broker tells clients where to reconnect, which differs for this machine, other containers and the broker itself.
    env: ({ port, name }) => ({
      CLUSTER_ID: 'cG9ydC1kYWRkeS1rYWZrYQ',
      KAFKA_NODE_ID: '1',
      KAFKA_PROCESS_ROLES: 'broker,controller',
      KAFKA_LISTENERS: 'HOST://:9092,PEERS://:9095,INTERNAL://localhost:9094,CONTROLLER://localhost:9093',
      KAFKA_ADVERTISED_LISTENERS: `HOST://${HOST}:${port},PEERS://${name.replace(/[^\w.-]/g, '-')}:9095,INTERNAL://localhost:9094`,
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: 'HOST:PLAINTEXT,PEERS:PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT',
      KAFKA_INTER_BROKER_LISTENER_NAME: 'INTERNAL',
      KAFKA_CONTROLLER_LISTENER_NAMES: 'CONTROLLER',
      KAFKA_CONTROLLER_QUORUM_VOTERS: '1@localhost:9093',
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1',
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1',
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1',
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: '0',
      KAFKA_LOG_DIRS: '/var/lib/kafka/data',
    }),
    check: listensInside(9092),
  },
});
