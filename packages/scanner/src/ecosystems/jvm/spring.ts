import { join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { EMBEDDED_URL } from '../../model/infrastructure.ts';
import { revised, sharedWith, withHealthRoute } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import type { Build } from './builds.ts';
import { importsOf, RESOURCES } from './documents.ts';
import type { Configuration } from './properties.ts';
import { requiredBy } from './required.ts';
import { withSpringServers } from './spring-servers.ts';
import { lacksSchema } from './tables.ts';
import { versionsOf } from './versions.ts';

const SERVES_HTTP = /web|cloud|actuator|jersey|graphql|data-rest|admin|vaadin|tomcat|jetty|undertow/;
const USUAL_BOOT = 3;

const propertyOf = ({ settings }: Program, key: RegExp) => settings.find((setting) => key.test(setting.key))?.value;

/** Adds what the dependencies say of its port and its health. */
function withListening(program: Program): Program {
  const names = [...program.dependencies.keys()];
  const keys = program.settings.map(({ key }) => key);
  if (names.length > 1 && !names.some((name) => SERVES_HTTP.test(name)) && !keys.includes('server.port'))
    return { ...program, port: 'none', env: sharedWith(program).env };
  if (names.some((name) => name.endsWith('eureka-server'))) {
    const port = program.usualPorts[0] ?? 8761;
    const note = `Port ${port} is fixed because clients find a registry by its usual address.`;
    return revised(program, { port, notes: [note] });
  }
  const actuator = program.dependencies.get('spring-boot-starter-actuator');
  const isGuarded = names.some((name) => /security|oauth|cloud/.test(name));
  const isMoved = keys.some((key) => /base-path|servlet\.path|^management\.(server|endpoint\.)|exposure|ssl/.test(key));
  const context = propertyOf(program, /^server\.servlet\.context-?path$/i)?.replace(/\/$/, '') ?? '';
  return actuator && !isGuarded && !isMoved
    ? withHealthRoute(program, `${context}/actuator/health`, actuator)
    : program;
}

/** Whether Hibernate has entities for a database server, and is told to make no tables for them. */
function expectsTables(program: Program): boolean {
  if (!program.dependencies.has('spring-boot-starter-data-jpa')) return false;
  if (EMBEDDED_URL.test(propertyOf(program, /^spring\.datasource\.url$/) ?? '')) return false;
  const mode = propertyOf(program, /^spring\.jpa\.(hibernate\.ddl-?auto|properties\.hibernate\.hbm2ddl\.auto)$/i);
  return /^(none|validate)$/.test(mode ?? 'none') && propertyOf(program, /^spring\.jpa\.generate-ddl$/) !== 'true';
}

/** Variables that adapt Spring Boot to a stack whose servers are already there, and empty. */
function switchesOf(repo: Repository, program: Program, { properties }: Configuration): Record<string, string> {
  const env: Record<string, string> = {};
  const startsContainers = propertyOf(program, /^spring\.docker\.compose\.enabled$/) !== 'false';
  if (program.dependencies.has('spring-boot-docker-compose') && startsContainers)
    env.SPRING_DOCKER_COMPOSE_ENABLED = 'false';
  // Such a file is personal, and what it would hold comes as variables.
  const isAbsent = (location: string) =>
    /^(file:|classpath:|[^:]+$)/.test(location) &&
    ![program.dir, join(program.dir, RESOURCES)].some((dir) => repo.first(dir, location.replace(/^\w+:|\[.*/g, '')));
  if (importsOf([...properties.values()]).some(isAbsent)) env.SPRING_CONFIG_ONNOTFOUND = 'ignore';
  if (expectsTables(program) && lacksSchema(repo, program)) env.SPRING_JPA_HIBERNATE_DDLAUTO = 'update';
  return env;
}

export function describedAsSpring(
  repo: Repository,
  build: Build,
  program: Program,
  configuration: Configuration,
): Program {
  const boot = Number.parseInt(versionsOf(repo, build).boot ?? '', 10) || USUAL_BOOT;
  const connected = withSpringServers(program, boot);
  const required = requiredBy(repo, connected, configuration);
  return withListening(revised(connected, { env: switchesOf(repo, connected, configuration), required }));
}
