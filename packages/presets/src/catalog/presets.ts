import type { Preset } from '../preset.ts';
import { kafka, memcached, nats, rabbitmq, redis } from './brokers.ts';
import { clickhouse, mariadb, mysql, postgres } from './databases.ts';
import { mongodb } from './mongodb.ts';
import { elasticsearch, mailpit, meilisearch, minio } from './web-services.ts';

export const presets: readonly Preset[] = [
  postgres,
  redis,
  nats,
  mysql,
  mariadb,
  mongodb,
  rabbitmq,
  elasticsearch,
  meilisearch,
  kafka,
  clickhouse,
  minio,
  mailpit,
  memcached,
];

export function findPreset(id: string): Preset | undefined {
  return presets.find((preset) => preset.id === id);
}
