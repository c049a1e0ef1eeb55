import fs from 'node:fs';
import path from 'node:path';
import { PortDaddyError } from '@port-daddy/system';
import { userFolder } from '../npm/settings.ts';
import { type Context, locate, run } from '../programs.ts';
import { entriesOf } from '../sources/folder.ts';

const ACTIVATION_LIMIT_MS = 30_000;
const OF_THE_SHELL = /^(_.*|PATH|HOME|PWD|OLDPWD|SHLVL|CONDA_.*|.*_CONDA_BACKUP|.*_BACKUP)$/;
const ACTIVATE = 'for f in "$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do . "$f" >&2; done; exec "$0" -p "$1"';

/** What one package put into an environment. */
export function installedPackage(dir: string, name: string): { version: string; programs: string[] } {
  const folder = path.join(dir, 'conda-meta');
  // NAME-VERSION-BUILD.json, and only the name may hold a dash.
  const file = entriesOf(folder).find((entry) => entry.replace(/-[^-]+-[^-]+\.json$/, '') === name);
  if (!file) throw new PortDaddyError(`the installer did not install ${name}`, 'FETCH_FAILED');
  const { version, files = [] } = JSON.parse(fs.readFileSync(path.join(folder, file), 'utf8'));
  const programs = (files as string[]).filter((each) => /^s?bin\/[^/.][^/]*$/.test(each) && locate(each, dir, {}));
  return { version, programs };
}

/** The variables that activating an environment sets. */
export async function activationOf(dir: string, context: Context): Promise<Record<string, string>> {
  if (!entriesOf(path.join(dir, 'etc/conda/activate.d')).some((entry) => entry.endsWith('.sh'))) return {};
  const env = { CONDA_PREFIX: dir, HOME: userFolder(context.env), PATH: `${dir}/bin:/usr/bin:/bin` };
  const args = ['-c', ACTIVATE, process.execPath, 'JSON.stringify(process.env)'];
  const shell = locate('bash', dir, env) ?? '/bin/sh';
  const { ok, stdout, stderr } = await run(shell, args, { ...context, env, cwd: dir }, ACTIVATION_LIMIT_MS);
  if (!ok) throw new PortDaddyError(`its activation failed: ${stderr.trim().split('\n').at(-1)}`, 'FETCH_FAILED');
  return Object.fromEntries(Object.entries<string>(JSON.parse(stdout)).filter(([name]) => !OF_THE_SHELL.test(name)));
}
