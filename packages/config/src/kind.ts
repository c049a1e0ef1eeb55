import type { MergedService } from './layers.ts';
import type { Kind } from './model.ts';

const words = (list: string) => new RegExp(`(^|[^a-z])(${list.replaceAll(' ', '|')})([^a-z]|$)`, 'i');

const INFRA_PROGRAMS =
  /^\S*\b(pg_ctl|postgres|mysqld|mariadbd|mongod|(redis|valkey|keydb|nats|rabbitmq|clickhouse|typesense)-server|memcached|(elastic|open|meili)search|minio|mailpit|docker|podman)(?![\w.-])/;
const INFRA_NAMES =
  /^(db|database|cache|queue|postgres\w*|redis|valkey|nats|mysql|mongo\w*|kafka|rabbitmq|(elastic|open|meili)search)$/i;
const FRONTEND_PROGRAMS = words('vite next nuxt astro remix gatsby storybook expo ng react-scripts webpack');
const FRONTEND_NAMES = words('web www site ui frontend dashboard admin docs client storefront');

/** Only colours depend on this guess. */
export function inferKind(name: string, { use, image, cmd = '' }: MergedService): Kind {
  if (use || image || INFRA_NAMES.test(name) || INFRA_PROGRAMS.test(cmd)) return 'infra';
  if (words('api').test(name)) return 'backend';
  return FRONTEND_PROGRAMS.test(cmd) || FRONTEND_NAMES.test(name) ? 'frontend' : 'backend';
}
