import { buildInfo, usageError } from '@port-daddy/system';
import { connect } from '../daemon-access.ts';
import { Channel } from '../terminal/channel.ts';
import { print, printJson } from '../terminal/output.ts';
import { daemonLine, portWarnings } from '../views/status-table.ts';
import { printStopEvent, printStopResult } from '../views/stop-progress.ts';

interface Options {
  json?: boolean;
}

export async function startDaemon(names: string[], { json }: Options): Promise<void> {
  if (names.length > 0)
    throw usageError(`pd start starts the daemon, so nothing was done. To start services: pd up ${names.join(' ')}`);
  const daemon = await connect(true).connection.ensure();
  if (json) printJson(daemon);
  else print(daemonLine(daemon), ...portWarnings(daemon));
}

export async function stopDaemon(names: string[], { json }: Options): Promise<void> {
  if (names.length > 0)
    throw usageError(
      `pd stop stops every stack and the daemon, so nothing was done. To stop services: pd down ${names.join(' ')}`,
    );
  const { connection } = connect();
  const channel = new Channel(json ? process.stderr : process.stdout);
  // What a killed daemon left running takes a new one to stop.
  const daemon = (await connection.find()) ?? (connection.mayHaveServices() ? await connection.ensure() : undefined);
  const result = daemon && (await connection.shutDown(daemon, true, (event) => printStopEvent(event, channel)));
  if (result) printStopResult(result, true, channel);
  channel.print(daemon ? 'The daemon has stopped.' : 'The daemon is not running.');
  if (json) printJson({ wasRunning: daemon !== undefined, stopped: result?.stopped ?? [] });
}

export async function restartDaemon({ json, daemon: asked }: Options & { daemon?: boolean }): Promise<void> {
  const { connection } = connect();
  const old = await connection.find();
  if (old) await connection.shutDown(old, false);
  const daemon = await connection.ensure();
  if (json) return printJson(daemon);
  print(`Restarted the daemon (pid ${daemon.pid}). Services were left running.`, ...portWarnings(daemon));
  if (!asked) print('To restart the services: pd restart --stack');
}

export async function version({ json }: Options): Promise<void> {
  const own = buildInfo();
  const daemon = await connect().connection.find();
  if (json) return printJson({ ...own, daemon: daemon ?? null });
  const running = daemon ? `${daemon.version} (${daemon.codeHash}), pid ${daemon.pid}` : 'not running';
  print(`port-daddy ${own.version} (${own.codeHash})`, `daemon     ${running}`);
}
