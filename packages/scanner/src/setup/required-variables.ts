import { isStandIn, roleOf, wouldBeFilled } from '@port-daddy/env-files';
import { isVariableName } from '@port-daddy/system';
import { projectName } from '../ecosystems/project-name.ts';
import { captures, keys, oneOf } from '../files/data.ts';
import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { addressOf, FOR_TESTS, isLocal } from '../model/address.ts';
import type { EnvFile, Program } from '../model/program.ts';
import type { Inferred } from '../needs/infer.ts';
import type { ProgramSettings } from '../needs/settings.ts';
import { committedEnvFiles, envFileSettings } from '../source/env-examples.ts';
import { isMissed } from '../source/environment.ts';
import { findInSource } from '../source/source-files.ts';

/** What a shell or a host gives every process. */
const AMBIENT = oneOf('PORT HOME PATH PWD USER SHELL TZ LANG CI HOSTNAME TMPDIR (PORT|URL|PORTDADDY|VERCEL|npm)_.*');
const MOST_DEFAULTS = 24;
/** Loaders that end the program when their file is missing. */
const INSISTS_ON_FILE =
  /godotenv\.Load\((?:"\.env")?\)(?:;|\n)\s*(?:if )?err != nil \{\s*(?:[^\n]*\n\s*)?(?:\w+\.Fatal|panic|os\.Exit|return [^\n]*(?:err|Err))|dotenv\(\)\s*(?:\.expect|\.unwrap\(|\?)|\bloadEnvFile\(\)|\bDotenv(?:\s*\.configure\(\))?\s*\.load\(\)|\b(?:result|config|env\w*)\.error\) \{?\s*throw/;

/** What the instructions give a variable, if that is a value and no description of one. */
function toldValue(name: string, settings: ProgramSettings, project: string): string | undefined {
  const { value = '' } = settings.shared.find(({ key }) => key === name) ?? {};
  const isPlain = /^[\w.:/@,+-]+$/.test(value) && !isStandIn(value) && !/^prod/.test(value);
  const isOwn = roleOf(name, { siblings: new Set(), project, hints: '' }) === 'other';
  const host = addressOf({ key: name, value, file: '' }, [])?.host;
  return isPlain && isOwn && (host === undefined || isLocal(host)) ? value : undefined;
}

/** The variables that a program cannot do without, and that nothing sets. Each has its value, or a blank to fill in. */
function lacking(program: Program, { stack, settingsOf }: Inferred, files: readonly EnvFile[]): Record<string, string> {
  const settings = settingsOf(program);
  const { repo } = settings;
  const listed = files.flatMap(({ from, path }) => envFileSettings(repo, from ?? path));
  const configured = [
    ...Object.keys({ ...program.given, ...stack.decided(program).env }),
    ...stack.wiresOf(program).map(([variable]) => variable),
  ];
  const given = new Set([...listed.map(({ key }) => key), ...configured]);
  const isSet = (name: string) =>
    configured.includes(name) || listed.some(({ key, value }) => key === name && value && !isStandIn(value));
  const read = settings.environment();
  const context = { siblings: new Set(read.keys()), project: projectName(repo), hints: '' };
  const hasExample = files.some(({ from }) => from);
  const entries = [...read].flatMap(([name, demand]) => {
    if (given.has(name) || AMBIENT.test(name) || FOR_TESTS.test(name) || !isVariableName(name)) return [];
    // An example that leaves a vendor's key out shows that the program runs without it.
    if (hasExample && !demand.required && roleOf(name, context) === 'key') return [];
    const isMode = name === 'NODE_ENV' || isMissed(demand);
    const told = isMode ? toldValue(name, settings, context.project) : undefined;
    return told || wouldBeFilled(name, demand, context) ? [[name, told ?? '']] : [];
  });
  const required = (program.required ?? []).flatMap(({ variable = '', value }) => {
    const name = isVariableName(variable) && !isSet(variable) ? variable : undefined;
    // A blank in the example is filled in anyway.
    return name && (value || !given.has(name)) ? [[name, toldValue(name, settings, context.project) ?? value]] : [];
  });
  return Object.fromEntries([...entries.slice(0, MOST_DEFAULTS), ...required]);
}

/** The env file without which a program does not start. */
function fileOpenedBy(repo: Repository, program: Program): string | undefined {
  const cwd = program.cwd ?? program.dir;
  const [named] = captures(program.script ?? '', /(?:--env-file[= ]|\benv-cmd -f )([\w./-]+)/g);
  if (named) return join(program.dir, named);
  return findInSource(repo, program.sources().slice(0, 40), INSISTS_ON_FILE) && join(cwd, '.env');
}

/** A program's env files, completed with what its source insists on: variables, or the file itself. */
export function withRequiredVariables(program: Program, inferred: Inferred, files: readonly EnvFile[]): EnvFile[] {
  if (program.container || program.provides || program.framework.type === 'browser') return [...files];
  const { repo } = inferred.settingsOf(program);
  const cwd = program.cwd ?? program.dir;
  // Its framework loads these by itself.
  const committed = committedEnvFiles(repo, cwd).map((path) => ({ path }));
  const defaults = lacking(program, inferred, [...committed, ...files]);
  const opened = [fileOpenedBy(repo, program)].find((file) => file && !repo.has(file) && !file.startsWith('..'));
  const isLacking = keys(defaults).length > 0;
  const path =
    opened ??
    files.findLast(({ from, path }) => from && !path.endsWith('.dev.vars'))?.path ??
    ['.env', '.env.local'].map((name) => join(cwd, name)).find((file) => !repo.has(file));
  if (!path || (!isLacking && !opened)) return [...files];
  const known = files.find((entry) => entry.path === path);
  const inPlace = opened && (!repo.wouldIgnore(opened) || (!known?.from && !isLacking));
  const completed: EnvFile = {
    path,
    ...(known?.from && { from: known.from }),
    ...(isLacking && { defaults }),
    ...(inPlace && { inPlace: true }),
  };
  return known ? files.map((entry) => (entry === known ? completed : entry)) : [completed, ...files];
}
