import fs from 'node:fs/promises';
import path from 'node:path';
import { errorCode, inspector, PortDaddyError, shellQuote } from '@port-daddy/system';
import { HOST } from '../catalog/row.ts';
import type { NativeContext, PresetLaunch } from '../preset.ts';
import { ask, findProgram, pathFolders } from '../programs.ts';
import { orReset } from '../records.ts';
import { accountScripts, DATABASE_MISSING } from './postgres-sql.ts';
import { unprivileged } from './unprivileged.ts';

const CLUSTER = 'cluster';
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
async function chooseLocale(context: NativeContext): Promise<string> {
  const locale = await findProgram('locale', [...pathFolders(context), '/usr/bin']);
  const installed = locale ? (await ask(locale, ['-a'], context)).output : '';
  return installed.match(/^en_US\.utf-?8$/im)?.[0] ?? installed.match(/^C\.utf-?8$/im)?.[0] ?? 'C';
}

export async function launchPostgres(context: NativeContext): Promise<PresetLaunch> {
  const { program, port, settings } = context;
  const clusterPath = path.join(context.folder, CLUSTER);
  const exists = Boolean(await fs.stat(clusterPath).catch(unlessMissing));
  if (exists && (await clusterMajor(context.folder)) === undefined) {
    throw new PortDaddyError(
      `The data of ${context.id} in ${clusterPath} has no valid PG_VERSION file. Restore it, ${orReset(context)}`,
      'PRESET_DATA_DAMAGED',
    );
  }
  await removeStaleLock(clusterPath);

  const { setUp, prefix, folder } = await unprivileged(context, 'postgres');
  const [cluster, unfinished] = [`${folder}/${CLUSTER}`, `${folder}/${UNFINISHED}`];
  const locale = exists ? 'C' : await chooseLocale(context);
  const server = `${prefix}${program('postgres')}`;
  // No client can connect in single-user mode, so none meets a server that lacks its database.
  const single = `${server} --single -D ${cluster} ${SINGLE_USER_OPTIONS} template1`;
  const access = `host all all ${HOST}/32 ${settings.POSTGRES_HOST_AUTH_METHOD ?? 'scram-sha-256'}`;
  const scripts = accountScripts(settings);
  const lines = [
    'set -e',
    ...setUp,
    `if [ ! -e ${cluster} ]; then`,
    "  echo 'Creating the database cluster'",
    `  ${prefix}rm -rf ${unfinished}`,
    `  ${prefix}${program('initdb')} -D ${unfinished} -U postgres -A reject -E UTF8 --locale ${locale} ${settings.POSTGRES_INITDB_ARGS ?? ''} >/dev/null`,
    `  ${prefix}mv ${unfinished} ${cluster}`,
    'fi',
    `printf '%s\\n' '# Written at every start.' ${shellQuote(access)} | ${prefix}tee ${cluster}/pg_hba.conf >/dev/null`,
    // Here-documents keep the password out of every command line.
    `answer=$(${single} <<END\n$PORTDADDY_ROLE_SQL\nEND\n)`,
    `case $answer in *'${DATABASE_MISSING}'*) ${single} >/dev/null <<END\n$PORTDADDY_DATABASE_SQL\nEND\nesac`,
    `exec ${server} -D ${cluster} -h ${HOST} -p ${port} -k ''`,
  ];
  const user = shellQuote(settings.POSTGRES_USER ?? '');
  return {
    cmd: lines.join('\n'),
    // On macOS the server refuses to start without a valid LC_ALL.
    env: { LC_ALL: 'C', PORTDADDY_ROLE_SQL: scripts.role, PORTDADDY_DATABASE_SQL: scripts.database },
    // To its other processes the same signal means something else, such as cancelling a query.
    stopsItsChildren: true,
    check: { mode: 'command', command: `${program('pg_isready')} -h ${HOST} -p ${port} -U ${user} -d postgres` },
  };
}
