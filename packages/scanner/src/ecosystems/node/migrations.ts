import { basename } from '../../files/paths.ts';
import { byId } from '../../frameworks/framework.ts';
import { nodeServers } from '../../frameworks/node-servers.ts';
import type { Program } from '../../model.ts';
import { lazily, sourceFiles } from '../../source/source-files.ts';
import { newProgram } from '../program.ts';
import { SCRIPT_FILE } from './entry.ts';
import { packageManagerOf, runScript } from './package-manager.ts';
import type { NodePackage } from './packages.ts';
import { type Context, packageDetails } from './step-program.ts';

const APPLYING = [
  'db:deploy',
  'migrate:deploy',
  'db:migrate:deploy',
  'migrate',
  'db:migrate',
  'migrate:up',
  'migrate:latest',
];
/** These ask questions, write new migrations or drop data. */
const NOT_UNATTENDED = /migrate dev|reset|drop|generate|push|watch/;

export function isMigrationPackage({ dir, name }: NodePackage): boolean {
  return [basename(dir), basename(name)].some((word) => /(^|[-_])migrat(e|ions?|or)$/.test(word));
}

/** The task of a package that exists to migrate, or of a service or library that has a script for it. */
export function migrationTask(context: Context, found: NodePackage, isService: boolean): Program | undefined {
  const { repo, packages } = context;
  const dedicated = isMigrationPackage(found);
  if (!dedicated && !isService && (!packages.isUsed(found) || packages.isWorkspaceRoot(found))) return undefined;
  const names = dedicated ? [...APPLYING, 'start', 'dev'] : APPLYING;
  const script = names.find((name) => found.scripts[name] && !NOT_UNATTENDED.test(found.scripts[name]));
  if (!script) return undefined;
  return newProgram(byId(nodeServers, 'node'), found.file, `the script "${script}" migrates and ends`, {
    ...packageDetails(context, found),
    cmd: runScript(packageManagerOf(repo, found.dir), script),
    title: 'Migration (task)',
    role: dedicated ? undefined : 'migrate',
    port: 'none',
    task: true,
    onlyIfWired: !dedicated,
    sources: lazily(() => sourceFiles(repo, found.dir, SCRIPT_FILE)),
  });
}
