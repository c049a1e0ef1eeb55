import { errorMessage, explainStorageError, PortDaddyError, resolveHome } from '@port-daddy/system';

/** Any error as one that a client can be told. The unexpected ones go to the daemon's log in full. */
export function presentable(thrown: unknown): PortDaddyError {
  const home = resolveHome();
  const error = explainStorageError(thrown, home.dir);
  if (error instanceof PortDaddyError) return error;
  console.error(error);
  return new PortDaddyError(`${errorMessage(error)} (details in ${home.daemonLog})`, 'INTERNAL');
}
