import type { Preset } from '../preset.ts';
import { clickhouse } from '../servers/clickhouse.ts';
import { elasticsearch } from '../servers/elasticsearch.ts';
import { kafka } from '../servers/kafka.ts';
import { mailpit } from '../servers/mailpit.ts';
import { meilisearch } from '../servers/meilisearch.ts';
import { memcached } from '../servers/memcached.ts';
import { minio } from '../servers/minio.ts';
import { mongodb } from '../servers/mongodb.ts';
import { mariadb, mysql } from '../servers/mysql.ts';
import { nats } from '../servers/nats.ts';
import { postgres } from '../servers/postgres.ts';
import { rabbitmq } from '../servers/rabbitmq.ts';
import { redis } from '../servers/redis.ts';

/** Where a name or a port fits several, the first is meant. */
export const presets: readonly Preset[] = [
  postgres,
  mysql,
  mariadb,
  redis,
  mongodb,
  memcached,
  nats,
  rabbitmq,
  kafka,
  elasticsearch,
  meilisearch,
  clickhouse,
  minio,
  mailpit,
];

export function findPreset(id: string): Preset | undefined {
  return presets.find((preset) => preset.id === id);
}

/** The server that a port gives away. */
export function presetOfPort(port: number): Preset | undefined {
  return presets.find((preset) => preset.port === port && !preset.sharesPort);
}

export function presetOfScheme(scheme: string): Preset | undefined {
  return presets.find(({ signs }) => signs.scheme?.test(scheme.toLowerCase()));
}

/** The port of a server's URL that names none. */
export function impliedPort(scheme: string): number | undefined {
  return presets.find(({ impliedPorts = {} }) => Object.hasOwn(impliedPorts, scheme))?.impliedPorts?.[scheme];
}
