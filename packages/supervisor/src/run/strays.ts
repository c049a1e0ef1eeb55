import fs from 'node:fs';
import path from 'node:path';
import { endProcesses, type Home, isDirectory, type ProcessInfo, stillAlive } from '@port-daddy/system';
import { ProcessTable } from './process-table.ts';
import { tokenPrefix } from './token.ts';

const entries = (dir: string) => (isDirectory(dir) ? fs.readdirSync(dir) : []);

/**
 * The processes that carry the token of one of this home's runs that is over. `recorded` are the tokens in the
 * database. It needs no daemon, and disturbs none.
 */
export async function findStrays(home: Home, recorded: readonly string[]): Promise<ProcessInfo[]> {
  const { byToken, byPid } = await new ProcessTable().snapshot();
  // A run's script is there from before its first process until after its last, so it is read after the snapshot.
  const runDirs = entries(home.stacks).map((name) => path.join(home.stacks, name, 'run'));
  const scripts = runDirs.flatMap(entries).filter((file) => file.endsWith('.run'));
  const current = [...recorded, ...scripts.map((file) => path.basename(file, '.run'))];
  const prefixes = runDirs.map(tokenPrefix);
  const beginsWith = (token: string, starts: string[]) => starts.some((start) => token.startsWith(start));
  // The caller may sit in a shell that inherited a token.
  const callers = new Set<ProcessInfo>();
  for (let info = byPid.get(process.pid); info && !callers.has(info); info = byPid.get(info.ppid)) callers.add(info);
  const over = [...byToken].filter(([token]) => beginsWith(token, prefixes) && !beginsWith(token, current));
  return stillAlive(over.flatMap(([, processes]) => processes).filter((info) => !callers.has(info)));
}

export async function endStrays(strays: readonly ProcessInfo[]): Promise<void> {
  await endProcesses(await endProcesses(strays, 'SIGTERM'), 'SIGKILL');
}
