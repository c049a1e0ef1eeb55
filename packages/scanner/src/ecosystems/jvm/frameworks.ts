import { frameworkRows } from '@port-daddy/frameworks';

/** Each command is a Maven goal, then a Gradle task. */
// biome-ignore format: one row a line
export const FRAMEWORKS = frameworkRows({}, [
  ['spring-boot', 'Spring Boot', 'spring-boot* org.springframework.boot spring-cloud-*', 'spring-boot:run | bootRun', 8080, { env: { SERVER_PORT: '${PORT}' } }],
  ['quarkus', 'Quarkus', 'quarkus-maven-plugin io.quarkus', 'quarkus:dev -Ddebug=false | quarkusDev -Ddebug=false', 8080, { env: { QUARKUS_HTTP_PORT: '${PORT}' } }],
  ['micronaut', 'Micronaut', 'micronaut-* io.micronaut.*', 'mn:run | run', 8080, { env: { MICRONAUT_SERVER_PORT: '${PORT}' } }],
  ['ktor', 'Ktor', 'ktor-server-* io.ktor.plugin', 'compile exec:java -Dexec.mainClass=<main> | run', 8080, { ownSocket: true }],
  ['java', 'Java or Kotlin', '', 'compile exec:java -Dexec.mainClass=<main> | run', undefined, { ownSocket: true, marker: 'a `main` that listens, or that has a `Dockerfile`' }],
]);
