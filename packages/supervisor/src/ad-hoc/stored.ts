import type { ServiceConfig } from '@port-daddy/config';
import { OWN_PORT } from './command.ts';

/** What is stored of a server that has stopped. Its variables can hold secrets, unless they are only its port. */
export function withoutVariables(service: ServiceConfig): ServiceConfig {
  const lost = Object.keys(service.env).filter((name) => service.env[name] !== OWN_PORT);
  return lost.length === 0 ? service : { ...service, env: {}, adHoc: { ...service.adHoc, lostVariables: lost } };
}
