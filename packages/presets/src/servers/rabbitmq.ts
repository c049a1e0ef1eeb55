import { address, definePreset, listensInside } from '../catalog/row.ts';

export const rabbitmq = definePreset({
  id: 'rabbitmq',
  title: 'RabbitMQ',
  port: 5672,
  impliedPorts: { amqp: 5672, amqps: 5671 },
  login: { user: 'RABBITMQ_DEFAULT_USER', password: 'RABBITMQ_DEFAULT_PASS', database: 'RABBITMQ_DEFAULT_VHOST' },
  signs: {
    images: 'rabbitmq',
    programs: 'rabbitmq-server',
    scheme: /^(py)?amqps?$/,
    key: /RABBIT|AMQP/,
    variables: 'RABBITMQ_URL AMQP_URL RABBITMQ_URI',
    drivers: {
      node: 'amqplib amqp-connection-manager @golevelup/nestjs-rabbitmq rabbitmq-client',
      python: 'pika aio-pika amqp',
      ruby: 'bunny sneakers',
      elixir: 'amqp',
      php: 'php-amqplib/*',
      java: `spring-boot-starter-amqp spring-cloud-starter-stream-rabbit spring-cloud-starter-bus-amqp
        spring-rabbit amqp-client`,
      go: 'github.com/rabbitmq/* github.com/streadway/amqp',
      rust: 'lapin amqprs amiquip deadpool-lapin',
      dotnet: 'RabbitMQ.Client Aspire.RabbitMQ* MassTransit.RabbitMQ EasyNetQ',
    },
  },
  defaults: { RABBITMQ_DEFAULT_USER: 'guest', RABBITMQ_DEFAULT_PASS: 'guest', RABBITMQ_DEFAULT_VHOST: '' },
  url(instance) {
    const { RABBITMQ_DEFAULT_USER: user, RABBITMQ_DEFAULT_PASS: password } = instance.settings;
    return address('amqp', instance, { user, password, path: instance.settings.RABBITMQ_DEFAULT_VHOST });
  },
  host: [
    {
      programs: ['rabbitmq-server'],
      installed: {
        folders: ['/usr/lib/rabbitmq/bin', '/opt/homebrew/sbin', '/usr/local/sbin'],
        ignored: /^\/usr\/s?bin\/|script-wrapper$/,
        apt: 'rabbitmq-server',
        brew: 'rabbitmq',
      },
      // The one in bin is a wrapper that changes the user.
      conda: { name: 'rabbitmq-server', lines: ['4', '3'], folder: 'lib/rabbitmq/sbin' },
      launch: async (context) => (await import('../host/rabbitmq.ts')).launchRabbitmq(context),
    },
  ],
  docker: {
    image: 'rabbitmq:4-management',
    command: 'rabbitmq-server',
    ports: { management: 15672 },
    dataPath: '/var/lib/rabbitmq',
    // It files its data under the host name.
    options: ['--hostname', 'rabbitmq'],
    check: listensInside(5672),
  },
});
