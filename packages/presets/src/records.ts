import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { errorCode, isDirectory, PortDaddyError, readIfPresent, writeFileAtomic } from '@port-daddy/system';
import type { SourceName } from './host/recipe.ts';
import type { Preset } from './preset.ts';
import type { PresetRequest } from './request.ts';

export interface ContainerRecord {
  image: string;
  /** The name of the container, and of a preset's volume. */
  volume: string;
  /** Those of an image service. */
  volumes?: string[];
}

export interface HostRecord {
  /** Of the installed server that last opened the data. */
  major?: number;
  /** For a fetched server. Absent for npm. */
  source?: SourceName;
  /** The line of versions that made the data, and the packages that it may have come to depend on. */
  line?: string;
  addOns?: string[];
}

export type HostRuntime = 'native' | 'embedded';

/** What a data folder remembers of the servers that used it. Each preset and runtime has its own file. */
export interface Records {
  native: HostRecord;
  embedded: HostRecord;
  docker: ContainerRecord;
  podman: ContainerRecord;
}

export type Runtime = keyof Records;

type Place = Pick<PresetRequest, 'dataDir' | 'use'>;

/** Where a server that runs outside a container keeps its data. */
export const folderOf = (dataDir: string, use: string, runtime: Runtime) =>
  path.join(dataDir, runtime === 'native' ? use : `${use}.${runtime}`);

const recordFile = (dataDir: string, use: string, runtime: Runtime) => path.join(dataDir, `${use}.${runtime}.json`);

export async function readRecord<R extends Runtime>(
  dataDir: string,
  use: string,
  runtime: R,
): Promise<Records[R] | undefined> {
  const file = recordFile(dataDir, use, runtime);
  try {
    return JSON.parse(await fs.readFile(file, 'utf8'));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    if (!(error instanceof SyntaxError)) throw error;
    throw new PortDaddyError(`${file} is not valid JSON. Repair it, or delete it.`, 'PRESET_DATA_DAMAGED');
  }
}

/** What is known of the data that a server on this machine has made. A first start that failed has left none. */
export async function readHostData(
  preset: Preset,
  dataDir: string | undefined,
  runtime: HostRuntime,
): Promise<HostRecord | undefined> {
  if (!dataDir) return undefined;
  const folder = folderOf(dataDir, preset.id, runtime);
  const record = await readRecord(dataDir, preset.id, runtime);
  if (!preset.dataPath) return record;
  if (!isDirectory(path.join(folder, preset.dataPath))) return undefined;
  const dataMajor = preset.host.find((recipe) => recipe.dataMajor)?.dataMajor;
  return dataMajor ? { ...record, major: await dataMajor(folder) } : record;
}

export async function writeRecord<R extends Runtime>(
  { dataDir, use }: Place,
  runtime: R,
  record: Records[R],
): Promise<void> {
  if (JSON.stringify(await readRecord(dataDir, use, runtime)) === JSON.stringify(record)) return;
  await fs.mkdir(dataDir, { recursive: true, mode: 0o700 });
  writeFileAtomic(recordFile(dataDir, use, runtime), `${JSON.stringify(record)}\n`);
}

/** The id of the data that a server is about to open. Call it before new data is made, so that none gets an old id. */
export async function identifyData(
  { dataDir, use }: Place,
  runtime: Runtime,
  isNew: boolean,
): Promise<string | undefined> {
  const file = path.join(dataDir, `${use}.${runtime}.id`);
  if (isNew) {
    await fs.mkdir(dataDir, { recursive: true, mode: 0o700 });
    writeFileAtomic(file, randomUUID());
  }
  return readIfPresent(file);
}

/** Whether a server can open data. An unknown version is left for the server to judge. */
export function canOpen(preset: Preset, server: number | undefined, data: number | undefined): boolean {
  if (server === undefined || data === undefined) return true;
  return preset.sameMajorOnly ? server === data : server >= data;
}

/** The end of a sentence that offers to start afresh. */
export function orReset({ id }: { id: string }): string {
  return `or delete the data with: pd reset ${id.split(':')[1] ?? id}`;
}
