import { describePortOwner, inspector, portOwner } from '@port-daddy/system';
import type { Run } from '../run/run.ts';
import { contains } from '../watch/scope.ts';

/** These listen on behalf of a command that only asks them to, such as `docker compose up`. */
const FORWARDERS = /docker|podman|rootless|slirp|pasta|passt|conmon|vpnkit|gvproxy|lima|orb|ssh|socat/i;

/**
 * Names the program that took a service's port while the service was still starting. One that works in the project's
 * folder is left alone: it may be the app, started by a build tool's daemon that was already there.
 */
export async function strangerOn(port: number, run: Run, root: string): Promise<string | undefined> {
  const own = await inspector.listeners({ pids: await run.recentPids() }).catch(() => []);
  if (own.some((listener) => listener.port === port)) return undefined;
  const owner = await portOwner(port);
  if (!owner?.folder || owner.folder === '/' || FORWARDERS.test(owner.name)) return undefined;
  if (contains(root, owner.folder)) return undefined;
  return (await run.members()).some(({ pid }) => pid === owner.pid) ? undefined : describePortOwner(port);
}
