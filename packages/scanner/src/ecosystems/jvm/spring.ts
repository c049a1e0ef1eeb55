import { revised, withHealthRoute } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';

const SERVES_HTTP = /web|cloud|actuator|jersey|graphql|data-rest|admin|vaadin|tomcat|jetty|undertow/;

/** Adds what a Spring Boot application's dependencies say of its port and its health. */
export function describedAsSpring(program: Program): Program {
  const names = [...program.dependencies.keys()];
  const keys = program.settings.map(({ key }) => key);
  if (names.length > 1 && !names.some((name) => SERVES_HTTP.test(name)) && !keys.includes('server.port'))
    return { ...program, port: 'none', env: {} };
  if (names.some((name) => name.endsWith('eureka-server'))) {
    const port = program.usualPorts[0] ?? 8761;
    const note = `Port ${port} is fixed because clients find a registry by its usual address.`;
    return revised(program, { port, notes: [note] });
  }
  const actuator = program.dependencies.get('spring-boot-starter-actuator');
  const isGuarded = names.some((name) => /security|oauth|cloud/.test(name));
  const isMoved = keys.some((key) => /context-path|base-path|^management\.(server|endpoint\.)|exposure|ssl/.test(key));
  return actuator && !isGuarded && !isMoved ? withHealthRoute(program, '/actuator/health', actuator) : program;
}
