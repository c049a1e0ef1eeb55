import { Connection } from '@port-daddy/client';
import {
  buildInfo,
  describePortOwner,
  errorCode,
  errorMessage,
  inspector,
  isNewer,
  isPortFree,
  readIfPresent,
  resolveHttpPort,
  resolveProxyPort,
} from '@port-daddy/system';
import { type Facts, PATIENCE_MS } from '../facts.ts';
import { type Check, type Finding, fine, problem, skipped, warning } from '../finding.ts';

/** A new daemon sets a damaged database aside and ends the services that it cannot adopt, so then none is started. */
export function startDaemon({ source, database, pm2, daemon }: Facts, replace: boolean): Finding['repair'] {
  const isPm2Stuck = pm2.value && pm2.value.version === undefined;
  if (!database.value?.contents || isPm2Stuck || daemon.error) return undefined;
  if (daemon.value && isNewer(daemon.value, buildInfo())) return undefined;
  return async () => {
    const connection = new Connection({ env: source.env });
    const running = replace ? await connection.find() : undefined;
    if (running) await connection.shutDown(running, false);
    await connection.ensure();
  };
}

async function unreachable({ home, daemon: { error } }: Facts): Promise<Finding> {
  if (errorCode(error) !== 'DAEMON_STUCK')
    return problem(errorMessage(error), 'If the home is yours, correct its permissions.');
  const pid = Number(readIfPresent(home.pidFile));
  const daemon = pid ? await inspector.process(pid) : undefined;
  if (!daemon)
    return problem(`Something holds ${home.socket} or ${home.lock}, but does not answer.`, 'End that process.');
  if (daemon.paused) return problem(`The daemon (pid ${pid}) is paused.`, `kill -CONT ${pid}`);
  return problem(
    `The daemon (pid ${pid}) has not answered in ${PATIENCE_MS / 1000}s. Services keep running if it is ended.`,
    `kill -9 ${pid} && pd start`,
  );
}

export const checkDaemon: Check = async (facts) => {
  const { value: daemon, error } = facts.daemon;
  if (error) return [await unreachable(facts)];
  if (!daemon) {
    const hasRuns = facts.database.value?.contents?.stacks.some(({ tokens }) => tokens.length > 0);
    return hasRuns && facts.pm2.value
      ? [problem('The daemon has died, and nothing watches its services.', 'pd start', startDaemon(facts, false))]
      : [fine('The daemon is not running, and starts when it is needed.')];
  }
  const own = buildInfo();
  const versions = `${daemon.version} (${daemon.codeHash}), and this command is ${own.version} (${own.codeHash})`;
  if (isNewer(own, daemon))
    return [warning(`The daemon is older: it is ${versions}.`, 'pd restart', startDaemon(facts, false))];
  if (isNewer(daemon, own))
    return [warning(`The daemon is newer: it is ${versions}.`, `Upgrade the Port Daddy at ${process.argv[1]}`)];
  return [fine(`The daemon is running (pid ${daemon.pid}), at this command's version, ${daemon.version}.`)];
};

export const checkHttpPort: Check = async ({ source, daemon: { value: daemon, error } }) => {
  const port = resolveHttpPort(source.env);
  if (error) return [skipped('The daemon does not answer.')];
  const elsewhere = `Stop that process, or set PORTDADDY_PORT to a free port${daemon ? ' and run: pd restart' : '.'}`;
  const loss = 'so the dashboard and HTTP are off. Commands work without them.';
  if (!daemon) {
    return port === 0 || (await isPortFree(port))
      ? [fine(`Port ${port} is free.`)]
      : [problem(`Port ${port} is taken by ${await describePortOwner(port)}, ${loss}`, elsewhere)];
  }
  if (daemon.httpError) return [problem(`${daemon.httpError}, ${loss}`, elsewhere)];
  return port === 0 || port === daemon.httpPort
    ? [fine(`The daemon serves http://localhost:${daemon.httpPort}`)]
    : [
        warning(
          `The daemon serves port ${daemon.httpPort}, but this shell's PORTDADDY_PORT means ${port}.`,
          'pd restart',
        ),
      ];
};

/** Nothing else needs the names, so their loss is only a warning. */
export const checkNames: Check = async ({ source, daemon: { value: daemon, error } }) => {
  const wanted = resolveProxyPort(source.env);
  if (error || (daemon && !daemon.proxy)) return [skipped('The daemon does not say.')];
  const port = daemon ? (daemon.proxy?.port ?? 'off') : wanted;
  if (port !== wanted && (wanted !== 0 || port === 'off'))
    return [warning(`The daemon's PORTDADDY_PROXY_PORT is ${port}, but this shell's is ${wanted}.`, 'pd restart')];
  if (port === 'off') return [skipped('PORTDADDY_PROXY_PORT is "off", so no names under .localhost are served.')];
  const isFree = daemon !== undefined || port === 0 || (await isPortFree(port));
  const trouble = isFree ? daemon?.proxy?.error : `Port ${port} is taken by ${await describePortOwner(port)}`;
  if (!trouble) return [fine(`The names under .localhost ${daemon ? 'are served on' : 'can have'} port ${port}.`)];
  const fix = `Stop that process, or set PORTDADDY_PROXY_PORT to a free port${daemon ? ' and run: pd restart' : '.'}`;
  return [warning(`${trouble}, so the names under .localhost are off, and lazy services start at once.`, fix)];
};
