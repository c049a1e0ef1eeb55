import { shellQuote } from '@port-daddy/system';
import { address, definePreset, HOST, words } from '../catalog/row.ts';
import type { Settings } from '../request.ts';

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
  port: 6379,
  impliedPorts: { redis: 6379, rediss: 6379 },
  login: { password: 'REDIS_PASSWORD' },
  signs: {
    images: 'redis(-stack(-server)?)? valkey keydb dragonfly',
    programs: 'redis-server valkey-server',
    scheme: /^(rediss?|valkey)$/,
    key: /REDIS|VALKEY/,
    variables: 'REDIS_URL REDIS_URI VALKEY_URL REDIS_CONNECTION_STRING',
    drivers: {
      node: 'redis ioredis iovalkey @redis/client bull bullmq bee-queue @nestjs/bull* @fastify/redis @keyv/redis',
      python: 'redis aioredis django-redis channels-redis rq arq valkey celery/redis',
      ruby: 'redis sidekiq resque redis-client',
      elixir: 'redix',
      php: 'predis/predis laravel/horizon ext-redis',
      java: 'jedis lettuce-core redisson* spring-boot-starter-data-redis* quarkus-redis-client',
      go: 'github.com/redis/* github.com/go-redis/* github.com/gomodule/redigo* github.com/hibiken/asynq',
      rust: 'redis deadpool-redis bb8-redis mobc-redis redis-kiss redis-async fred',
      dotnet: 'StackExchange.Redis* Aspire.StackExchange.Redis* Microsoft.Extensions.Caching.StackExchangeRedis',
    },
    keepsArguments: true,
  },
  defaults: { REDIS_PASSWORD: '' },
  url(instance) {
    const password = instance.settings.REDIS_PASSWORD;
    // redis-cli takes an empty user name literally.
    return address('redis', instance, password ? { user: 'default', password } : {});
  },
  host: [
    {
      programs: ['redis-server', 'redis-cli'],
      installed: { substitutes: ['valkey-server', 'valkey-cli'], apt: 'redis-server', brew: 'redis', versioned: true },
      conda: { name: 'redis-server', lines: ['7', '8', '6'], clients: ['redis-cli'] },
      launch: ({ program, port, folder, settings, args }) => ({
        cmd: `exec ${program('redis-server')} - --appendonly yes${words(args)} --bind ${HOST} --port ${port} --dir ${shellQuote(folder)} ${REDIS_CONFIG_INPUT}`,
        env: { PORTDADDY_REDIS_CONFIG: '', ...redisLogin(settings) },
        // It accepts connections while it still loads its data, and redis-cli exits 0 on an error reply.
        check: { mode: 'command', command: `[ "$(${program('redis-cli')} -h ${HOST} -p ${port} ping)" = PONG ]` },
      }),
    },
  ],
  docker: {
    image: 'redis:7-alpine',
    dataPath: '/data',
    env: ({ settings }) => redisLogin(settings),
    args: ({ settings }) =>
      settings.REDIS_PASSWORD ? ['sh', '-c', `exec redis-server - "$@" ${REDIS_CONFIG_INPUT}`, 'sh'] : [],
    check: { exec: ['sh', '-c', 'redis-cli ping | grep -x PONG'] },
  },
});
