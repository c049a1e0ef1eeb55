import { endProcesses, inspector, PortDaddyError, type ProcessInfo } from '@port-daddy/system';
import { connect, sdk } from '../../daemon-access.ts';
import { confirm } from '../../terminal/confirm.ts';
import { describeProcess } from '../../views/claims.ts';
import { type JsonOption, report } from '../../views/listing.ts';

async function listenersOn(port: number): Promise<ProcessInfo[]> {
  const pids = new Set((await inspector.listeners({ port })).flatMap(({ pid }) => pid ?? []));
  return (await Promise.all([...pids].map((pid) => inspector.process(pid)))).flatMap((found) => found ?? []);
}

export async function kill(port: number, options: JsonOption & { yes?: boolean; force?: boolean }): Promise<void> {
  const refuse = (message: string, code: string) => new PortDaddyError(message, code, 409);
  const { bound, claim } = await sdk().who(port);
  if (!bound) return report(options, { port, killed: [] }, `Nothing listens on port ${port}.`);
  const targets = await listenersOn(port);
  if (targets.length === 0)
    throw refuse(`Port ${port} is in use by a process that this user cannot see.`, 'NOT_PERMITTED');
  const daemon = await connect().connection.find();
  if (targets.some(({ pid }) => pid === daemon?.pid)) {
    const fix = claim ? `It holds it for ${claim.id}. Free it: pd release ${claim.id}` : 'Stop it: pd stop';
    throw refuse(`Port ${port} is the daemon's. ${fix}`, 'OWN_PROCESS');
  }
  if (claim && claim.status !== 'claimed' && (await inspector.runTokens(targets)).size > 0) {
    const fix = `Stop it in its folder: pd down ${claim.id.split(':')[1]}`;
    throw refuse(`Port ${port} is the service ${claim.id}, which would be restarted. ${fix}`, 'SERVICE_RUNNING');
  }

  const killed = await Promise.all(
    targets.map(async ({ pid, name }) => ({ pid, name, folder: (await inspector.workingDirectory(pid)) ?? null })),
  );
  const names = killed.map(describeProcess).join(' and ');
  if (!options.yes && !(await confirm(`End ${names}?`))) throw refuse('Nothing was ended.', 'NOT_CONFIRMED');
  const stubborn = options.force ? targets : await endProcesses(targets, 'SIGTERM');
  const [survivor] = await endProcesses(stubborn, 'SIGKILL');
  if (survivor) throw refuse(`${survivor.name} (pid ${survivor.pid}) could not be ended.`, 'NOT_PERMITTED');
  const signal = stubborn.length > 0 ? 'SIGKILL' : 'SIGTERM';
  report(options, { port, killed, signal }, `Ended ${names} with ${signal}.`);
}
