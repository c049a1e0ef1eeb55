import fs from 'node:fs/promises';
import path from 'node:path';
import { errorCode, inspector, PortDaddyError, shellQuote } from '@port-daddy/system';
import { HOST, words } from '../catalog/row.ts';
import { initLines, scratchFolder } from '../init/script.ts';
import { ask, findProgram, pathFolders } from '../programs.ts';
import { orReset } from '../records.ts';
import type { PresetLaunch } from '../request.ts';
import { installProgram } from '../standalone/install.ts';
import { copyOutside } from './postgres-copy.ts';
import { accountScripts, databasesOf, missingMark } from './postgres-sql.ts';
import { storeKey, tlsArguments, tlsVariables } from './postgres-tls.ts';
import type { HostContext } from './recipe.ts';
import { FIRST_START_TIMEOUT, SYSTEM_PATH } from './shell.ts';
import { unprivileged } from './unprivileged.ts';

const CLUSTER = 'cluster';
const KEY_FILE = 'server.pem';
/** A cluster is made here and renamed when complete. So this folder never holds data, and the other is never half made. */
const UNFINISHED = 'cluster.unfinished';
/** The log settings keep the statements, with their password, out of the log. */
const SINGLE_USER_OPTIONS =
  '-c exit_on_error=on -c log_min_error_statement=panic -c log_statement=none -c log_checkpoints=off';

function unlessMissing(error: unknown): undefined {
  if (errorCode(error) !== 'ENOENT') throw error;
  return undefined;
}

export async function clusterMajor(folder: string): Promise<number | undefined> {
  const text = await fs.readFile(path.join(folder, CLUSTER, 'PG_VERSION'), 'utf8').catch(unlessMissing);
  return Number.parseInt(text ?? '', 10) || undefined;
}

/** PostgreSQL believes its lock file as long as the pid is in use, be it by a zombie or a stranger. */
async function removeStaleLock(cluster: string): Promise<void> {
  const file = path.join(cluster, 'postmaster.pid');
  const text = await fs.readFile(file, 'utf8').catch(unlessMissing);
  if (text === undefined) return;
  // Single-user mode writes its pid with a minus.
  const pid = Math.abs(Number.parseInt(text, 10));
  const holder = pid > 0 ? await inspector.process(pid) : undefined;
  if (holder && /postgres|postmaster/.test(holder.name)) {
    const directory = await inspector.workingDirectory(pid);
    if (directory === undefined || directory === (await fs.realpath(cluster))) return;
  }
  await fs.rm(file, { force: true });
}

/** The official image's locale where it is installed. The caller's own may be missing, and differs between people. */
async function chooseLocale(context: HostContext): Promise<string> {
  const locale = await findProgram('locale', [...pathFolders(context), '/usr/bin']);
  const installed = locale ? (await ask(locale, ['-a'], context)).output : '';
  return installed.match(/^en_US\.utf-?8$/im)?.[0] ?? installed.match(/^C\.utf-?8$/im)?.[0] ?? 'C';
}

/** The client's tools for init files. Where there are none, a program of ours does the usual part of their work. */
async function clientTools(context: HostContext): Promise<Record<string, string>> {
  const names = ['psql', 'createdb', 'pg_isready'];
  const isReady = context.installation.programs.get('pg_isready');
  if (isReady) {
    const beside = (name: string) => shellQuote(path.join(path.dirname(isReady), name));
    return Object.fromEntries([...names, 'createuser', 'pg_restore'].map((name) => [name, beside(name)]));
  }
  const ours = await installProgram(context.dataDir, 'psql');
  return Object.fromEntries(names.map((name) => [name, `${ours} ${name}`]));
}

/** Shell lines that bring a cluster in line with the settings. `single` runs SQL in the database that follows it. */
function settleLines(context: HostContext, single: string): string[] {
  const names = databasesOf(context);
  const { databases, extensions } = accountScripts(context.settings, names, context.extensions);
  const run = (database: string, sql: string) =>
    `printf '%s\\n' ${shellQuote(sql)} | ${single} ${shellQuote(database)} >/dev/null`;
  return [
    // A here-document keeps the password out of every command line.
    `answer=$(${single} template1 <<END\n$PORTDADDY_ROLE_SQL\nEND\n)`,
    ...databases.map((sql, index) => `case $answer in *'${missingMark(index)}'*) ${run('template1', sql)} ;; esac`),
    ...(extensions.length > 0 ? names.map((name) => run(name, extensions.join('\n'))) : []),
  ];
}

export async function launchPostgres(context: HostContext): Promise<PresetLaunch> {
  const { port, settings, installation } = context;
  const clusterPath = path.join(context.folder, CLUSTER);
  const exists = Boolean(await fs.stat(clusterPath).catch(unlessMissing));
  if (exists && (await clusterMajor(context.folder)) === undefined) {
    throw new PortDaddyError(
      `The data of ${context.id} in ${clusterPath} has no valid PG_VERSION file. Restore it, ${orReset(context)}`,
      'PRESET_DATA_DAMAGED',
    );
  }
  await removeStaleLock(clusterPath);

  const { setUp, prefix, folder, owner } = await unprivileged(context, 'postgres');
  const [cluster, unfinished] = [`${folder}/${CLUSTER}`, `${folder}/${UNFINISHED}`];
  const scratch = scratchFolder();
  const runsInit = !exists && context.init !== undefined;
  const copy = owner && installation.dirs ? await copyOutside(context, `${scratch}/server`) : undefined;
  const program = (name: string) => (copy ? `${scratch}/server/bin/${name}` : context.program(name));
  const server = `${prefix}${program('postgres')}`;
  const args = words(context.args);
  const access = (line: string, data: string) =>
    `printf '%s\\n' '# Written at every start.' ${shellQuote(line)} | ${prefix}tee ${data}/pg_hba.conf >/dev/null`;
  // No client can connect in single-user mode, so none meets a server that lacks its database.
  const settle = (data: string) => settleLines(context, `${server} --single -D ${data}${args} ${SINGLE_USER_OPTIONS}`);

  const firstRun = async () => {
    const tools = await clientTools(context);
    const sql = `${tools.psql} -X -v ON_ERROR_STOP=1`;
    const lines = await initLines(context, {
      scratch,
      server: `${server} -D ${unfinished}${args} -h '' -p 5432 -k ${scratch}/socket`,
      stopSignal: 'INT',
      isReady: 'pg_isready',
      discard: `${prefix}rm -rf ${unfinished}`,
      tools: { ...tools, docker_process_sql: sql },
      variables: [
        ...[`PGHOST=${scratch}/socket`, 'PGPORT=5432', 'PGUSER="$POSTGRES_USER"', 'PGDATABASE="$POSTGRES_DB"'],
        ...[`PGDATA=${unfinished}`, 'PGCLIENTENCODING=UTF8'],
      ],
      runFile: `${sql} -f`,
    });
    return [
      ...settle(unfinished),
      access('local all all trust', unfinished),
      `mkdir -m 700 ${scratch}/socket`,
      ...(owner ? [`chown ${owner.uid} ${scratch}/socket`] : []),
      // These would send the files to some other server.
      'unset PGHOSTADDR PGSERVICE',
      ...lines,
    ];
  };
  const usesScratch = runsInit || copy !== undefined;
  const locale = exists ? 'C' : await chooseLocale(context);
  // initdb would take the zone of this machine, and the image has UTC.
  const zone = installation.source === 'conda-forge' ? `TZ=${shellQuote(settings.TZ ?? 'UTC')} ` : '';
  const lines = [
    'set -e',
    SYSTEM_PATH,
    ...setUp,
    ...(usesScratch
      ? [owner ? `mkdir -m 750 ${scratch}; chgrp ${owner.gid} ${scratch}` : `mkdir -m 700 ${scratch}`]
      : []),
    ...(copy?.lines ?? []),
    `if [ ! -e ${cluster} ]; then`,
    "echo 'Creating the database cluster'",
    `${prefix}rm -rf ${unfinished}`,
    `${zone}${prefix}${program('initdb')} -D ${unfinished} -U postgres -A reject -E UTF8 --locale ${locale} ${settings.POSTGRES_INITDB_ARGS ?? ''} >/dev/null`,
    ...(runsInit ? await firstRun() : []),
    `${prefix}mv ${unfinished} ${cluster}`,
    'fi',
    // The method "md5" means SCRAM for a password that is stored that way, as versions from 14 on do.
    access(`host all all ${HOST}/32 ${settings.POSTGRES_HOST_AUTH_METHOD ?? 'md5'}`, cluster),
    ...settle(cluster),
    ...(context.tls ? [storeKey(`${cluster}/${KEY_FILE}`, prefix)] : []),
    `exec ${server} -D ${cluster}${context.tls ? words(tlsArguments(KEY_FILE)) : ''}${args} -h ${HOST} -p ${port} -k ''`,
  ];
  const user = shellQuote(settings.POSTGRES_USER ?? '');
  const isReady = installation.programs.has('pg_isready')
    ? `${context.program('pg_isready')} -h ${HOST} -p ${port} -U ${user} -d postgres`
    : `${await installProgram(context.dataDir, 'probe')} postgres ${port} ${user}`;
  return {
    cmd: lines.join('\n'),
    env: {
      ...copy?.variables,
      ...(await tlsVariables(context)),
      // conda-forge's PostGIS would download grids in the middle of a query.
      ...(installation.variables?.PROJ_NETWORK && { PROJ_NETWORK: settings.PROJ_NETWORK ?? 'OFF' }),
      // On macOS the server refuses to start without a valid LC_ALL.
      LC_ALL: 'C',
      PORTDADDY_ROLE_SQL: accountScripts(settings, databasesOf(context)).role,
    },
    // To its other processes the same signal means something else, such as cancelling a query.
    stopsItsChildren: true,
    check: { mode: 'command', command: isReady },
    ...(usesScratch && { cleanupCmd: `/bin/rm -rf ${scratch}` }),
    ...(runsInit && { healthTimeout: FIRST_START_TIMEOUT }),
  };
}
