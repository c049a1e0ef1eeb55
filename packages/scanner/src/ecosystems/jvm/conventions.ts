import type { Conventions } from '../ecosystem.ts';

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

const SPRING: Conventions = {
  variables: {
    ...sql('SPRING_DATASOURCE', 'URL'),
    redis: { SPRING_DATA_REDIS_HOST: 'localhost' },
    mongodb: { SPRING_DATA_MONGODB_URI: 'mongodb://localhost' },
    rabbitmq: { SPRING_RABBITMQ_HOST: 'localhost' },
    kafka: { SPRING_KAFKA_BOOTSTRAPSERVERS: 'localhost:9092' },
    elasticsearch: { SPRING_ELASTICSEARCH_URIS: 'http://localhost' },
    mailpit: { SPRING_MAIL_HOST: 'localhost' },
  },
  bindsAnyVariable: true,
  // These clients often have the address from a config server, so only the dependency shows it.
  clientsAndServers: [
    ['spring-cloud-starter-config', 'spring-cloud-config-server'],
    ['spring-cloud-starter-netflix-eureka-client', 'spring-cloud-starter-netflix-eureka-server'],
  ],
};

const QUARKUS: Conventions = {
  variables: {
    ...sql('QUARKUS_DATASOURCE', 'JDBC_URL'),
    redis: { QUARKUS_REDIS_HOSTS: 'redis://localhost' },
    mongodb: { QUARKUS_MONGODB_CONNECTION_STRING: 'mongodb://localhost' },
    kafka: { KAFKA_BOOTSTRAP_SERVERS: 'localhost:9092' },
  },
  bindsAnyVariable: true,
};

export const JVM_CONVENTIONS = { 'spring-boot': SPRING, quarkus: QUARKUS, micronaut: { bindsAnyVariable: true } };
