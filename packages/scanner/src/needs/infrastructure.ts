import { oneOf } from '../files/data.ts';

/** How to recognise one preset's server in a repository. */
export interface Infrastructure {
  id: string;
  /** Matches the last part of an image's name. */
  image: RegExp;
  scheme?: RegExp;
  /** Matches the name of a setting that is about it. */
  key: RegExp;
  port: number;
  /** Client libraries, of every ecosystem. A final `*` stands for any ending. */
  packages: string[];
  /** The variables that applications mostly read its address from, the likeliest first. */
  variables: string[];
  /** Of several in one family, an application uses one. */
  family?: 'sql';
  /** It stands in for a hosted service, so it is wanted only where a compose file has it. */
  standIn?: boolean;
}

const words = (text: string) => text.trim().split(/\s+/);

const MYSQL = {
  family: 'sql' as const,
  port: 3306,
  variables: words('DATABASE_URL MYSQL_URL DB_URL'),
  packages:
    words(`mysql mysql2 mariadb @mikro-orm/mysql @mikro-orm/mariadb @fastify/mysql @prisma/adapter-mariadb mysqlclient pymysql aiomysql asyncmy mysql-connector* trilogy myxql
    mariadb-java-client r2dbc-mysql quarkus-jdbc-mysql quarkus-jdbc-mariadb github.com/go-sql-driver/mysql gorm.io/driver/mysql
    sqlx/mysql diesel/mysql sea-orm/sqlx-mysql mysql_async MySqlConnector MySql.* Pomelo.* Aspire.MySql* Aspire.Pomelo.* fluent-mysql-driver`),
};

export const infrastructure: readonly Infrastructure[] = [
  {
    id: 'postgres',
    family: 'sql',
    image: oneOf(
      'postgres(ql)?([-_](?!exporter|backup|client|meta|operator).*)? postgis pgvector(-.*)? pgvecto-rs timescaledb(-ha)? pgautoupgrade paradedb',
    ),
    scheme: /^(postgres(ql)?|postgis|pgsql|psql)(\+\w+)?$/,
    key: /POSTGRES|(^|_)PG(_|HOST|$)/,
    port: 5432,
    variables: words(
      'DATABASE_URL POSTGRES_URL POSTGRESQL_URL PG_URL DB_URL POSTGRES_URI DATABASE_URI DB_URI DIRECT_URL DIRECT_DATABASE_URL SQLALCHEMY_DATABASE_URI',
    ),
    packages:
      words(`pg postgres pg-promise slonik @vercel/postgres @neondatabase/serverless @prisma/adapter-pg @mikro-orm/postgresql
      @payloadcms/db-postgres @fastify/postgres pg-boss graphile-worker psycopg* asyncpg pg8000 postgrex postgresql r2dbc-postgresql
      quarkus-jdbc-postgresql quarkus-reactive-pg-client github.com/lib/pq github.com/jackc/pgx* gorm.io/driver/postgres github.com/go-pg/pg*
      github.com/uptrace/bun/driver/pgdriver sqlx/postgres diesel/postgres diesel-async/postgres sea-orm/sqlx-postgres tokio-postgres
      deadpool-postgres Npgsql* Aspire.Npgsql* Marten fluent-postgres-driver ext-pdo_pgsql ext-pgsql`),
  },
  {
    id: 'mysql',
    image: oneOf('mysql(-server)? percona(-server)?'),
    scheme: /^(mysql2?|trilogy)(\+\w+)?$/,
    key: /MYSQL/,
    ...MYSQL,
  },
  { id: 'mariadb', image: oneOf('mariadb'), scheme: /^mariadb(\+\w+)?$/, key: /MARIADB/, ...MYSQL },
  {
    id: 'redis',
    image: oneOf('redis(-stack(-server)?)? valkey keydb dragonfly'),
    scheme: /^(rediss?|valkey)$/,
    key: /REDIS|VALKEY/,
    port: 6379,
    variables: words('REDIS_URL REDIS_URI VALKEY_URL REDIS_CONNECTION_STRING'),
    packages:
      words(`redis ioredis iovalkey @redis/client bull bullmq bee-queue @nestjs/bull* @fastify/redis @keyv/redis aioredis django-redis
      channels-redis rq arq valkey celery/redis sidekiq resque redis-client redix predis/predis laravel/horizon ext-redis jedis lettuce-core redisson*
      spring-boot-starter-data-redis* quarkus-redis-client github.com/redis/* github.com/go-redis/* github.com/gomodule/redigo* github.com/hibiken/asynq
      deadpool-redis bb8-redis mobc-redis redis-kiss redis-async fred StackExchange.Redis* Aspire.StackExchange.Redis* Microsoft.Extensions.Caching.StackExchangeRedis`),
  },
  {
    id: 'mongodb',
    image: oneOf('mongo(db)?(-community-server|-atlas-local)?'),
    scheme: /^mongodb(\+srv)?$/,
    key: /MONGO/,
    port: 27017,
    variables: words('MONGODB_URI MONGO_URL MONGO_URI MONGODB_URL'),
    packages:
      words(`mongodb mongoose @mikro-orm/mongodb @fastify/mongodb @nestjs/mongoose @payloadcms/db-mongodb pymongo motor mongoengine beanie flask-pymongo mongoid mongo mongodb/*
      spring-boot-starter-data-mongodb* mongodb-driver* quarkus-mongodb* go.mongodb.org/* MongoDB.* Aspire.MongoDB*`),
  },
  {
    id: 'memcached',
    image: oneOf('memcached'),
    scheme: /^(py)?memcached?$/,
    key: /MEMCACHE/,
    port: 11211,
    variables: words('MEMCACHED_URL MEMCACHE_SERVERS MEMCACHED_SERVERS'),
    packages: words(
      'memcached memjs pymemcache pylibmc python-memcached dalli github.com/bradfitz/gomemcache* ext-memcached',
    ),
  },
  {
    id: 'nats',
    image: oneOf('nats(-streaming)?'),
    scheme: /^nats$/,
    key: /(^|_)NATS/,
    port: 4222,
    variables: words('NATS_URL NATS_URI NATS_SERVERS'),
    packages: words(
      'nats @nats-io/* node-nats-streaming nats-py nats-pure gnat jnats github.com/nats-io/nats.go* async-nats NATS.* Aspire.NATS*',
    ),
  },
  {
    id: 'rabbitmq',
    image: oneOf('rabbitmq'),
    scheme: /^(py)?amqps?$/,
    key: /RABBIT|AMQP/,
    port: 5672,
    variables: words('RABBITMQ_URL AMQP_URL RABBITMQ_URI'),
    packages:
      words(`amqplib amqp-connection-manager @golevelup/nestjs-rabbitmq rabbitmq-client pika aio-pika bunny sneakers amqp php-amqplib/*
      spring-boot-starter-amqp spring-cloud-starter-stream-rabbit spring-cloud-starter-bus-amqp spring-rabbit amqp-client github.com/rabbitmq/*
      github.com/streadway/amqp lapin amqprs amiquip deadpool-lapin RabbitMQ.Client Aspire.RabbitMQ* MassTransit.RabbitMQ EasyNetQ`),
  },
  {
    id: 'kafka',
    image: oneOf('(cp-)?kafka(-native)? redpanda'),
    scheme: /^(kafka|plaintext)$/,
    key: /KAFKA/,
    port: 9092,
    variables: words('KAFKA_BROKERS KAFKA_BOOTSTRAP_SERVERS KAFKA_BROKER'),
    packages:
      words(`kafkajs node-rdkafka @confluentinc/kafka-javascript kafka-python* confluent-kafka aiokafka karafka ruby-kafka brod spring-kafka
      spring-boot-starter-kafka kafka-clients kafka-streams spring-cloud-starter-stream-kafka spring-cloud-stream-binder-kafka* quarkus-messaging-kafka
      quarkus-smallrye-reactive-messaging-kafka micronaut-kafka github.com/segmentio/kafka-go* github.com/IBM/sarama github.com/Shopify/sarama
      github.com/confluentinc/* github.com/twmb/franz-go* rdkafka Confluent.Kafka Aspire.Confluent.Kafka`),
  },
  {
    id: 'elasticsearch',
    image: oneOf('elasticsearch(-oss)?'),
    key: /ELASTIC(?!_APM)|(^|_)ES_(URL|HOST|NODE)/,
    port: 9200,
    variables: words('ELASTICSEARCH_URL ELASTIC_URL ELASTICSEARCH_NODE'),
    packages:
      words(`@elastic/elasticsearch @nestjs/elasticsearch elasticsearch* searchkick chewy spring-boot-starter-data-elasticsearch
      github.com/elastic/go-elasticsearch* github.com/olivere/elastic* NEST Elastic.Clients.*`),
  },
  {
    id: 'meilisearch',
    image: oneOf('meilisearch'),
    key: /MEILI/,
    port: 7700,
    variables: words('MEILISEARCH_HOST MEILISEARCH_URL MEILI_URL MEILI_HOST MEILI_ADDR'),
    packages: words('meilisearch* github.com/meilisearch/* Meilisearch'),
  },
  {
    id: 'clickhouse',
    image: oneOf('clickhouse(-server)?'),
    scheme: /^clickhouse$/,
    key: /CLICKHOUSE/,
    port: 8123,
    variables: words('CLICKHOUSE_URL'),
    packages: words('@clickhouse/client clickhouse* ecto_ch github.com/ClickHouse/* ClickHouse.*'),
  },
  {
    id: 'minio',
    standIn: true,
    image: oneOf('minio'),
    key: /MINIO|(^|_)S3(_|$)|AWS_ENDPOINT/,
    port: 9000,
    variables: words('S3_ENDPOINT MINIO_ENDPOINT'),
    packages: words('minio Minio github.com/minio/* @aws-sdk/client-s3 aws-sdk-s3 django-storages'),
  },
  {
    id: 'mailpit',
    standIn: true,
    image: oneOf('mailpit mailhog maildev mailcatcher smtp4dev'),
    scheme: /^smtp$/,
    key: /SMTP|(^|_)E?MAIL(ER)?_(HOST|SERVER|URL|DSN)/,
    port: 1025,
    variables: words('SMTP_URL'),
    packages: words('nodemailer @nestjs-modules/mailer spring-boot-starter-mail MailKit lettre'),
  },
];

/** Databases that live in the application's own process. */
export const EMBEDDED_DATABASE = {
  packages: words(
    'sqlite3 sqlite better-sqlite3 @electric-sql/pglite @mikro-orm/sqlite @mikro-orm/better-sqlite libsql @libsql/client h2 hsqldb aiosqlite rusqlite sqlx/sqlite ecto_sqlite3 modernc.org/sqlite github.com/mattn/go-sqlite3 Microsoft.EntityFrameworkCore.Sqlite',
  ),
};

export function infrastructureOfImage(image: string): Infrastructure | undefined {
  const name = image.split('@')[0]?.split('/').at(-1)?.split(':')[0] ?? '';
  return infrastructure.find((row) => row.image.test(name.toLowerCase()));
}

export function infrastructureOfScheme(scheme: string): Infrastructure | undefined {
  return infrastructure.find((row) => row.scheme?.test(scheme.toLowerCase()));
}

export function isDatabase({ family, id }: Infrastructure): boolean {
  return family !== undefined || id === 'mongodb';
}

/** MariaDB serves MySQL's clients, and the other way round. */
export function speaksSame(a: Infrastructure, b: Infrastructure): boolean {
  return a.packages === b.packages;
}
