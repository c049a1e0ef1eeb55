import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { sqlDriversOf } from '../../model/sql-drivers.ts';
import type { Overrides, PlacedSetting } from '../../source/settings-files.ts';
import {
  filesOpenedFrom,
  joinedBy,
  layeredSettings,
  placedSetting,
  usualSettingsFiles,
} from '../../source/settings-files.ts';
import { code, findInSource } from '../../source/source-files.ts';
import { crateSources, queryChecks, workspaceOf } from './workspace.ts';

/** The variables that the crates `config` and `figment` lay over their files. */
function overridesIn(source: string): Overrides {
  const argument = (name: string) => source.match(new RegExp(`${name}\\("(\\w*)"\\)`))?.[1];
  const figment = argument('Env::prefixed') ?? (source.includes('Env::raw()') ? '' : undefined);
  if (figment !== undefined) return joinedBy(figment, argument('\\.split'));
  if (!/Environment::(with_prefix|default|new)\(/.test(source)) return () => undefined;
  const prefix = argument('(?:with_|\\.)prefix')?.toUpperCase();
  // A prefix that comes from elsewhere leaves the variables' names unknown.
  if (prefix === undefined && /(with_|\.)prefix\(/.test(source)) return () => undefined;
  const separator = argument('\\.separator');
  const joined = joinedBy(prefix ? prefix + (argument('prefix_separator') ?? separator ?? '_') : '', separator);
  return (path) => (separator && path.some((part) => part.includes(separator)) ? undefined : joined(path));
}

/** Whether only its workspace has the settings files that a crate opens. */
export function runsInWorkspace(repo: Repository, dir: string, sources: string[]): boolean {
  const hasSettings = (cwd: string) =>
    filesOpenedFrom(repo, cwd, sources).length + usualSettingsFiles(repo, cwd).length > 0;
  return !hasSettings(dir) && hasSettings(workspaceOf(repo, dir));
}

export function settingsOfRust(repo: Repository, program: Program): PlacedSetting[] {
  const cwd = program.cwd ?? program.dir;
  const sources = crateSources(repo, program);
  const loader = findInSource(repo, sources, /Environment::(with_prefix|default|new)\(|Env::(prefixed|raw)\(/);
  const files = [...filesOpenedFrom(repo, cwd, sources), ...usualSettingsFiles(repo, cwd)];
  const stated = layeredSettings(repo, files, overridesIn(code(repo, loader?.file)));
  const [dialect = 'sqlite'] = sqlDriversOf(program);
  if (queryChecks(repo, program) !== 'online' || dialect === 'sqlite') return stated;
  // The compile reads this, whatever the program itself does.
  const manifest = program.dependencies.get('sqlx') ?? '';
  const forCompile = stated.length > 0 && !findInSource(repo, sources, /DATABASE_URL|database_url/);
  const url = placedSetting(['database_url'], `${dialect}://localhost`, manifest, 'DATABASE_URL');
  return [...stated, { ...url, forCompile }];
}
