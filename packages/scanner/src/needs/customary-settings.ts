import type { Setting } from '../model.ts';

type Variables = Record<string, string>;

const jdbc = (start: string, url: string, scheme: string): Variables => ({
  [`${start}_${url}`]: `jdbc:${scheme}://localhost`,
  [`${start}_USERNAME`]: '',
  [`${start}_PASSWORD`]: '',
});
const sql = (start: string, url: string) => ({
  postgres: jdbc(start, url, 'postgresql'),
  mysql: jdbc(start, url, 'mysql'),
  mariadb: jdbc(start, url, 'mariadb'),
});
const byUrl = { postgres: { DATABASE_URL: 'postgresql://localhost' }, redis: { REDIS_URL: 'redis://localhost' } };

/** By framework and preset. The first variable holds the address, and its value shows the form. */
const CUSTOMARY: Record<string, Record<string, Variables>> = {
  'spring-boot': {
    ...sql('SPRING_DATASOURCE', 'URL'),
    redis: { SPRING_DATA_REDIS_HOST: 'localhost' },
    mongodb: { SPRING_DATA_MONGODB_URI: 'mongodb://localhost' },
    rabbitmq: { SPRING_RABBITMQ_HOST: 'localhost' },
    kafka: { SPRING_KAFKA_BOOTSTRAPSERVERS: 'localhost:9092' },
    elasticsearch: { SPRING_ELASTICSEARCH_URIS: 'http://localhost' },
    mailpit: { SPRING_MAIL_HOST: 'localhost' },
  },
  quarkus: {
    ...sql('QUARKUS_DATASOURCE', 'JDBC_URL'),
    redis: { QUARKUS_REDIS_HOSTS: 'redis://localhost' },
    mongodb: { QUARKUS_MONGODB_CONNECTION_STRING: 'mongodb://localhost' },
    kafka: { KAFKA_BOOTSTRAP_SERVERS: 'localhost:9092' },
  },
  rails: byUrl,
  sidekiq: byUrl,
};

/** The variables that a framework reads by itself, with no sign of them in the repository. */
export function customarySettings(framework: string, preset: string): Setting[] {
  return Object.entries(CUSTOMARY[framework]?.[preset] ?? {}).map(([key, value]) => ({
    key,
    variable: key,
    value,
    file: '',
  }));
}
