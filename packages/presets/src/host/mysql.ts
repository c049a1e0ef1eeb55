import fs from 'node:fs/promises';
import path from 'node:path';
import { shellQuote, writeFileAtomic } from '@port-daddy/system';
import { HOST } from '../catalog/row.ts';
import { initLines, scratchFolder } from '../init/script.ts';
import type { PresetLaunch } from '../request.ts';
import { mariadb, mysql } from './mysql-flavours.ts';
import { accountScript } from './mysql-sql.ts';
import type { HostContext } from './recipe.ts';
import { FIRST_START_TIMEOUT, SYSTEM_PATH } from './shell.ts';

export async function launchMysql(context: HostContext, which: 'mysql' | 'mariadb'): Promise<PresetLaunch> {
  const { folder, isNew, port, settings } = context;
  const flavour = which === 'mysql' ? mysql(context) : mariadb(context);
  const [data, unfinished, accounts] = ['data', 'data.unfinished', 'accounts.sql'].map((part) =>
    shellQuote(path.join(folder, part)),
  );
  writeFileAtomic(path.join(folder, 'accounts.sql'), accountScript(context, flavour.firstSql));
  await fs.chmod(path.join(folder, 'accounts.sql'), 0o600);

  const server = `${flavour.server} --init-file=${accounts} --pid-file=server.pid`;
  const scratch = scratchFolder();
  const [client = '', admin = ''] = [flavour.client, flavour.admin].map(
    (tool) => `${tool} --no-defaults --socket=${scratch}/socket --user=root`,
  );
  const sql = `${client} --default-character-set=utf8mb4 --comments --binary-mode ${shellQuote(`--database=${settings.MYSQL_DATABASE}`)}`;
  const runsInit = isNew && context.init !== undefined;
  const init = runsInit
    ? await initLines(context, {
        scratch,
        server: `${server} --datadir=${unfinished} --skip-networking --socket=${scratch}/socket`,
        stopSignal: 'TERM',
        isReady: 'mysqladmin ping',
        discard: `rm -rf ${unfinished}`,
        tools: { mariadb: client, 'mariadb-admin': admin, mysql: client, mysqladmin: admin, docker_process_sql: sql },
        variables: ['MYSQL_PWD="$MYSQL_ROOT_PASSWORD"', 'MYSQL_HOST=localhost'],
        runFile: `${sql} <`,
        rewrite: flavour.rewrite,
      })
    : [];
  const lines = [
    'set -e',
    SYSTEM_PATH,
    ...(flavour.note ? [`echo ${shellQuote(`Note: ${flavour.note}`)}`] : []),
    `if [ ! -e ${data} ]; then`,
    "echo 'Creating the database'",
    `rm -rf ${unfinished}`,
    `said=$(exec 2>&1; cd ${shellQuote(folder)} && ${flavour.install}) || { echo "$said"; exit 1; }`,
    ...(runsInit ? [`mkdir -m 700 ${scratch}`, ...init, `rm -rf ${scratch}`] : []),
    `mv ${unfinished} ${data}`,
    'fi',
    `exec ${server} --datadir=${data} --socket=${flavour.socket} --bind-address=${HOST} --port=${port}`,
  ];
  // A ping succeeds on a refused login too. With the right one, the log stays quiet.
  const ping = (user: string, variable: string) =>
    `MYSQL_PWD="$${variable}" ${flavour.admin} --no-defaults --protocol=tcp -h ${HOST} -P ${port} -u ${shellQuote(user)} ping`;
  // Until an account has logged in once over TLS, MySQL needs an exchange of keys that many drivers refuse.
  const pings = [
    ping('root', 'MYSQL_ROOT_PASSWORD'),
    ...(settings.MYSQL_USER ? [ping(settings.MYSQL_USER, 'MYSQL_PASSWORD')] : []),
  ];
  return {
    cmd: lines.join('\n'),
    env: { MYSQL_ROOT_PASSWORD: settings.MYSQL_ROOT_PASSWORD ?? '', ...flavour.env },
    check: { mode: 'command', command: pings.join(' && ') },
    ...(runsInit && { cleanupCmd: `/bin/rm -rf ${scratch}` }),
    ...(isNew && { healthTimeout: FIRST_START_TIMEOUT }),
  };
}
