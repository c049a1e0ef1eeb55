import fs from 'node:fs/promises';
import path from 'node:path';
import { isDirectory, readIfPresent, shellQuote } from '@port-daddy/system';
import { HOST, words } from '../catalog/row.ts';
import type { PresetLaunch } from '../request.ts';
import { sparePorts } from '../spare-ports.ts';
import { installProgram } from '../standalone/install.ts';
import type { HostContext } from './recipe.ts';
import { FIRST_START_TIMEOUT, SYSTEM_PATH } from './shell.ts';

/** Seconds. Erlang starts slowly on a busy machine. */
const HEALTH_TIMEOUT = 120;

export async function launchRabbitmq(context: HostContext): Promise<PresetLaunch> {
  const { program, folder, port, ports, args, installation } = context;
  const at = (name: string) => path.join(folder, name);
  const config = [
    `listeners.tcp.1 = ${HOST}:${port}`,
    `management.tcp.ip = ${HOST}`,
    `management.tcp.port = ${ports.management}`,
    'loopback_users = none',
  ];
  await fs.writeFile(at('rabbitmq.conf'), `# Written at every start.\n${config.join('\n')}\n`);
  await fs.writeFile(at('enabled_plugins'), '[rabbitmq_management].\n', { flag: 'wx' }).catch(() => {});
  const [mapperPort = '', nodePort = ''] = (await sparePorts(2)).map(String);
  const probe = `${await installProgram(context.dataDir, 'probe')} open ${port}`;
  const isFirst = !isDirectory(at('data')) || readIfPresent(at('unfinished')) !== undefined;
  const lines = [
    `${SYSTEM_PATH}:/opt/homebrew/opt/erlang/bin:/usr/local/opt/erlang/bin`,
    // A fetched server brings its own Erlang.
    ...(installation.dirs ?? []).map((dir) => `export PATH=${shellQuote(path.join(dir, 'bin'))}:"$PATH"`),
    `cd ${shellQuote(folder)} || exit`,
    // A first start that was killed may have left a node without its user.
    'if [ -e unfinished ] || [ ! -e data ]; then',
    ': >unfinished; rm -rf data',
    `(until ${probe} >/dev/null; do sleep 1; done; rm unfinished) &`,
    'fi',
    // Erlang would start a port mapper that outlives it, listens everywhere and is shared. This one is the service's own.
    'epmd &',
    'until epmd -names >/dev/null 2>&1; do kill -0 $! || exit 1; sleep 0.05; done',
    `${program('rabbitmq-server')}${words(args)} &`,
    // The stop signal reaches the server by itself. The shell stays to give it its time.
    'server=$!; trap "wait $server; exit 0" TERM',
    // Its script exits 0 whatever became of the server.
    'wait $server; exit 1',
  ];
  return {
    cmd: lines.join('\n'),
    env: {
      HOME: folder,
      ERL_EPMD_ADDRESS: HOST,
      ERL_EPMD_PORT: mapperPort,
      RABBITMQ_DIST_PORT: nodePort,
      RABBITMQ_NODE_PORT: String(port),
      RABBITMQ_NODE_IP_ADDRESS: HOST,
      RABBITMQ_NODENAME: 'rabbit@localhost',
      RABBITMQ_SERVER_START_ARGS: '-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}',
      RABBITMQ_CONF_ENV_FILE: at('rabbitmq-env.conf'),
      RABBITMQ_CONFIG_FILE: at('rabbitmq.conf'),
      RABBITMQ_CONFIG_FILES: at('conf.d'),
      RABBITMQ_ADVANCED_CONFIG_FILE: at('advanced.config'),
      RABBITMQ_ENABLED_PLUGINS_FILE: at('enabled_plugins'),
      RABBITMQ_MNESIA_BASE: at('data'),
      RABBITMQ_LOG_BASE: at('log'),
      RABBITMQ_LOGS: '-',
    },
    // It opens this port last.
    check: isFirst
      ? { mode: 'command', command: `${probe} && [ ! -e ${shellQuote(at('unfinished'))} ]` }
      : { mode: 'tcp' },
    healthTimeout: isFirst ? FIRST_START_TIMEOUT : HEALTH_TIMEOUT,
  };
}
