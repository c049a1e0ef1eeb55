import fs from 'node:fs/promises';
import path from 'node:path';
import { type Environment, isDirectory } from '@port-daddy/system';

const clientsFolder = (dataDir: string) => path.join(dataDir, 'clients');

/** Gathers a fetched server's clients in a folder of their own, since its `bin` also holds its dependencies' programs. */
export async function linkClients(dataDir: string, names: readonly string[], programs: ReadonlyMap<string, string>) {
  for (const name of names) {
    const [file = '', link] = [programs.get(name), path.join(clientsFolder(dataDir), name)];
    if ((await fs.readlink(link).catch(() => '')) === file) continue;
    await fs.mkdir(clientsFolder(dataDir), { recursive: true });
    await fs.rm(link, { force: true });
    await fs.symlink(file, link);
  }
}

/** A `PATH` that ends with the fetched clients of the services that have these data folders. Empty if there are none. */
export function withClients({ PATH = '/usr/bin:/bin' }: Environment, dataDirs: readonly string[]): { PATH?: string } {
  const present = PATH.split(path.delimiter);
  const folders = dataDirs.map(clientsFolder).filter((folder) => isDirectory(folder) && !present.includes(folder));
  return folders.length > 0 ? { PATH: [...present, ...folders].join(path.delimiter) } : {};
}
