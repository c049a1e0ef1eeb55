import { PortDaddyError } from '@port-daddy/system';
import type { RequestContext } from './context.ts';

/** Aborts when the caller has hung up, or has been answered. */
export function whileConnected({ env: { outgoing } }: RequestContext): AbortSignal {
  const gone = new AbortController();
  const abort = () => gone.abort(new PortDaddyError('The caller has hung up.', 'CANCELLED', 409));
  if (outgoing.destroyed) abort();
  outgoing.once('close', abort);
  return gone.signal;
}
