import fs from 'node:fs';
import { Connection, type DaemonReport } from '@port-daddy/client';
import { type LoadOptions, loadConfig, type StackConfig, StackEnvironment } from '@port-daddy/config';
import { planPorts, planStart, toPortMap } from '@port-daddy/planner';
import { examinePm2 } from '@port-daddy/pm2';
import type { ClaimRecord, Registry, StackRow } from '@port-daddy/registry';
import type { ServiceRecord } from '@port-daddy/supervisor';
import { errorMessage, type Home, PortDaddyError, resolveHome, sleep } from '@port-daddy/system';
import { Toolsets } from '@port-daddy/toolchain';

/** What was seen, or what kept it from being seen. */
export type Seen<Value> = { value: Value; error?: undefined } | { value?: undefined; error: unknown };

export interface Stored {
  /** With the tokens of their current runs. */
  stacks: (StackRow & { tokens: string[]; ports: number })[];
  claims: ClaimRecord[];
}

export interface Project {
  config: StackConfig;
  environment: StackEnvironment;
  /** By service, for those that have `tools`. */
  toolsets: Toolsets;
}

/** What several checks need. Gathering it starts, ends and writes nothing. */
export interface Facts {
  source: LoadOptions;
  home: Home;
  daemon: Seen<DaemonReport | undefined>;
  pm2: Seen<Awaited<ReturnType<typeof examinePm2>>>;
  database: Seen<{ damage?: string; contents?: Stored }>;
  project: Seen<Project>;
}

export const PATIENCE_MS = 5000;

async function see<Value>(look: () => Value | Promise<Value>): Promise<Seen<Value>> {
  try {
    return { value: await look() };
  } catch (error) {
    return { error };
  }
}

function readStored({ stacks, claims }: Registry): Stored {
  return {
    stacks: stacks.stacks().map((row) => ({
      ...row,
      tokens: stacks
        .services<unknown, ServiceRecord>(row.location)
        .flatMap(({ record }) => record.instance?.run.token ?? []),
      ports: claims.ofStack(row.location).length,
    })),
    claims: claims.find({}),
  };
}

async function examineDatabase(file: string): Promise<{ damage?: string; contents?: Stored }> {
  // SQLite is native code, which an installation that was copied from another platform lacks.
  const { examineCopy } = await import('@port-daddy/registry').catch((error) => {
    throw new PortDaddyError(`SQLite does not load: ${errorMessage(error).split('\n')[0]}`, 'NO_SQLITE');
  });
  return fs.existsSync(file) ? examineCopy(file, readStored) : { contents: { stacks: [], claims: [] } };
}

/** One that holds the lock and has no socket is starting, ending or about to mend it, or else it is stuck. */
async function findDaemon(connection: Connection): Promise<DaemonReport | undefined> {
  const isLocked = async () => (await import('@port-daddy/registry')).isFileLocked(connection.home.lock);
  for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline; await sleep(50)) {
    const daemon = await connection.find(PATIENCE_MS);
    // Other checks tell why SQLite or the file cannot be opened.
    if (daemon || !(await isLocked().catch(() => false))) return daemon;
  }
  throw new PortDaddyError(`The daemon holds ${connection.home.lock}, but does not answer.`, 'DAEMON_STUCK');
}

async function loadProject(source: LoadOptions, home: Home): Promise<Project> {
  const config = await loadConfig(source);
  planStart(config);
  const environment = new StackEnvironment(config, toPortMap(planPorts(config)), source.env);
  const local = [...config.services.values()].filter((service) => service.source.type !== 'remote');
  return { config, environment, toolsets: await Toolsets.for(config, local, { env: source.env, home }, false) };
}

export async function gatherFacts(source: LoadOptions): Promise<Facts> {
  const home = resolveHome(source.env);
  // These keep the process busy, which must not count against the time that the others have to answer.
  const project = await see(() => loadProject(source, home));
  const database = await see(() => examineDatabase(home.database));
  const [pm2, daemon] = await Promise.all([
    see(() => examinePm2(home.pm2, PATIENCE_MS)),
    see(() => findDaemon(new Connection({ env: source.env }))),
  ]);
  return { source, home, daemon, pm2, database, project };
}
