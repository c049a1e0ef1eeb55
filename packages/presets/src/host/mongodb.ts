import { randomBytes } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { npmSource } from '@port-daddy/toolchain';
import { HOST, words } from '../catalog/row.ts';
import { finishedBy } from '../init/finish.ts';
import { initLines, scratchFolder } from '../init/script.ts';
import type { PresetLaunch } from '../request.ts';
import { contextOf, fetching } from '../sources/offer.ts';
import { installProgram } from '../standalone/install.ts';
import type { HostContext } from './recipe.ts';
import { FIRST_START_TIMEOUT, SYSTEM_PATH } from './shell.ts';

/** The server comes with no client. */
const DRIVER = { name: 'mongodb', range: '6.22.0', title: "MongoDB's driver" };
const CREATE_ROOT =
  "void db.createUser({ user: process.env.MONGO_INITDB_ROOT_USERNAME, pwd: process.env.MONGO_INITDB_ROOT_PASSWORD, roles: ['root'] })";
/** The server refuses an option that it gets twice. */
const SET_HERE = /^--(auth|quiet|bind_ip_all)$/;

async function withDriver(context: HostContext, name: 'mongosh' | 'replica-set'): Promise<string> {
  const { dir } = await fetching(DRIVER.title, context, npmSource.fetch(DRIVER, contextOf(context)));
  return `${await installProgram(context.dataDir, name)} ${shellQuote(dir)}`;
}

/** Makes the root user and runs the init files, on a server that has no port and asks for no login. */
async function firstRun(context: HostContext, server: string, unfinished: string, scratch: string): Promise<string[]> {
  const { MONGO_INITDB_ROOT_USERNAME: user, MONGO_INITDB_DATABASE: database = '' } = context.settings;
  const socket = `${scratch}/server.sock`;
  const shell = `${await withDriver(context, 'mongosh')} ${socket}`;
  const lines = await initLines(context, {
    scratch,
    server: `${server} --dbpath ${unfinished} --bind_ip ${socket} --unixSocketPrefix ${scratch}`,
    stopSignal: 'TERM',
    isReady: `[ -S ${socket} ] && mongosh --eval 'db.runCommand("ping")'`,
    discard: `rm -rf ${unfinished}`,
    tools: { mongosh: shell, mongo: shell },
    variables: [],
    runnable: /\.(sh|js)$/,
    before: user && `mongosh admin --eval ${shellQuote(CREATE_ROOT)}`,
    runFile: `mongosh ${shellQuote(database)}`,
  });
  return [`mkdir -m 700 ${scratch}`, ...lines, `rm -rf ${scratch}`];
}

/** Members that check logins must share a key, even where there is only one. */
async function keyFile(folder: string): Promise<string> {
  const file = path.join(folder, 'replica.key');
  await fs.writeFile(file, randomBytes(48).toString('base64'), { mode: 0o600 });
  return file;
}

export async function launchMongodb(context: HostContext): Promise<PresetLaunch> {
  const { program, folder, isNew, port, settings, replicaSet, args = [] } = context;
  const [data = '', unfinished = ''] = ['data', 'data.unfinished'].map((part) => shellQuote(path.join(folder, part)));
  const hasLogin = Boolean(settings.MONGO_INITDB_ROOT_USERNAME);
  const checksLogins = hasLogin || args.includes('--auth');
  const server = `${program('mongod')} --quiet${words(args.filter((arg) => !SET_HERE.test(arg)))}`;
  const options = [
    ...(checksLogins ? ['--auth'] : []),
    ...(replicaSet ? ['--replSet', replicaSet] : []),
    ...(replicaSet && checksLogins ? ['--keyFile', await keyFile(folder)] : []),
  ];
  const scratch = scratchFolder();
  const runsInit = isNew && (hasLogin || context.init !== undefined);
  const launch: PresetLaunch = {
    cmd: [
      'set -e',
      SYSTEM_PATH,
      `if [ ! -e ${data} ]; then`,
      `rm -rf ${unfinished}`,
      `mkdir ${unfinished}`,
      ...(runsInit ? await firstRun(context, server, unfinished, scratch) : []),
      `mv ${unfinished} ${data}`,
      'fi',
      `exec ${server}${words(options)} --dbpath ${data} --bind_ip ${HOST} --port ${port} --nounixsocket`,
    ].join('\n'),
    env: {},
    check: { mode: 'tcp' },
    ...(runsInit && { cleanupCmd: `/bin/rm -rf ${scratch}`, healthTimeout: FIRST_START_TIMEOUT }),
  };
  if (!replicaSet) return launch;
  return finishedBy(`${await withDriver(context, 'replica-set')} ${port} ${shellQuote(replicaSet)}`, launch, context);
}
