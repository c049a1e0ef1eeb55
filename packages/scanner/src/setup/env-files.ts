import { devServers } from '@port-daddy/frameworks';
import { captures, literally, unique } from '../files/data.ts';
import { basename, dirname, join, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { EnvFile, Program } from '../model/program.ts';
import type { Inferred } from '../needs/infer.ts';
import { schemaTools } from '../schemas/all.ts';
import { committedEnvFiles, envFileSettings, examplesIn } from '../source/env-examples.ts';
import { guideFor } from '../source/instructions.ts';
import { withRequiredVariables } from './required-variables.ts';

/** These load their own folder's env files, each over the one before. */
const LOADS_LAYERS = new Set([
  ...devServers.filter(({ type }) => type !== 'server').map(({ id }) => id),
  'symfony',
  'bun',
]);
const NAMED_FILE =
  /(?:--env-file[= ]|dotenv\S* (?:[^&]* )?(?:-e|-f) |env-cmd (?:[^&]* )?-f |dotenv_config_path=)["']?([\w./-]+)/g;

/** The file that a person would make from an example. */
function targetOf(repo: Repository, example: string, named: string[]): string | undefined {
  const dir = dirname(example);
  const name = basename(example);
  if (name.startsWith('.dev.vars')) return join(dir, '.dev.vars');
  const told = guideFor(repo, dir).match(
    new RegExp(
      `${literally(name)}\\W+(?:(?:to|as|into|file|and|it|rename)\\W+)*(?:[\\w./-]*/)?(\\.env[\\w.]*\\w|\\.env)\\b(?<!example)`,
    ),
  )?.[1];
  const stages = captures(name, /[._-](local|development|dev)(?=[._-]|$)/g);
  const candidates = unique([
    ...named.filter((file) => dirname(file) === dir && stages.every((stage) => file.includes(stage))),
    ...[told, ['.env', ...stages].join('.'), '.env', '.env.local'].flatMap((file) => (file ? join(dir, file) : [])),
  ]).filter((file) => !/prod|test/.test(basename(file)));
  // A committed file is never the one to make, and what git does not ignore is the last choice.
  return candidates.find((file) => repo.wouldIgnore(file)) ?? candidates.find((file) => !repo.has(file));
}

function filesIn(repo: Repository, dir: string, named: string[]): EnvFile[] {
  const made = examplesIn(repo, dir).flatMap((from): EnvFile[] => {
    const path = targetOf(repo, from, named);
    return path ? [{ path, from }] : [];
  });
  const distinct = made.filter(({ path }, index) => made.findIndex((other) => other.path === path) === index);
  const committed = committedEnvFiles(repo, dir).filter((path) => !distinct.some((entry) => entry.path === path));
  const rank = ({ path }: EnvFile) => Number(path.endsWith('.local')) * 2 + Number(/dev/.test(basename(path)));
  return [...committed.map((path): EnvFile => ({ path, optional: true })), ...distinct].sort(
    (a, b) => rank(a) - rank(b),
  );
}

function envFilesOf(repo: Repository, program: Program, { settingsOf }: Inferred, named: string[]): EnvFile[] {
  const { dir, framework } = program;
  const own = filesIn(repo, dir, named);
  const settingsIn = ({ from, path }: EnvFile) => envFileSettings(repo, from ?? path);
  const ownKeys = new Set(own.flatMap(settingsIn).map(({ key }) => key));
  const isUsed = (entry: EnvFile) =>
    !entry.path.endsWith('.dev.vars') &&
    (named.includes(entry.path) ||
      settingsIn(entry).some((setting) => !ownKeys.has(setting.key) && settingsOf(program).reads(setting)));
  const outer = [...program.libraries, ...upward(dir).slice(1).reverse()]
    .flatMap((folder) => filesIn(repo, folder, named))
    .filter(isUsed);
  const layered = LOADS_LAYERS.has(framework.id);
  if (layered && outer.length === 0 && own.every(({ from }) => !from)) return [];
  const entries = [...outer, ...own];
  // What pd hands over beats the framework's own files, so the personal one has to be among them.
  const personal = join(dir, '.env.local');
  return layered && !entries.some(({ path }) => path === personal)
    ? [...entries, { path: personal, optional: true }]
    : entries;
}

/** A wired variable is commented out in the file, so every user of that file needs it from the config. */
function shareWires(repo: Repository, { stack }: Inferred, users: Program[], example: string): void {
  for (const { variable } of envFileSettings(repo, example)) {
    if (!variable || variable === 'PORT') continue;
    const wire = users.flatMap((user) => stack.wiresOf(user)).find(([name]) => name === variable)?.[1];
    const setter = users.find((user) => variable in stack.decided(user).env);
    const text = (setter && stack.decided(setter).env[variable]) ?? '';
    for (const user of users) {
      if (wire) stack.wire(user, variable, wire.to, wire.value);
      else if (setter)
        stack.wire(user, variable, setter, (refer) => text.replace('${PORT}', () => refer(setter, 'PORT')));
    }
  }
}

/** The scripts of an install or a build see what the application that they serve does. */
function inherit(task: Program, { stack }: Inferred, programs: readonly Program[]): void {
  const { script = '' } = task;
  const readsVariables =
    script.includes('env') || schemaTools.some(({ id, generator }) => generator && script.includes(id));
  const isIdle =
    task.chore === 'install'
      ? !readsVariables && !/nuxt|next|generate|artisan|migrat/.test(script) && task.framework.id !== 'composer'
      : task.chore === 'build' && !readsVariables;
  const opensNothing = task.chore === 'configure' || task.connects?.length === 0;
  const dependents =
    isIdle || opensNothing
      ? []
      : programs.filter(
          (program) =>
            stack.needsOf(program).includes(task) &&
            (stack.decided(program).envFiles.length > 0 || stack.wiresOf(program).length > 0),
        );
  const user =
    dependents.find(({ dir }) => dir === task.dir) ??
    dependents.find(({ chore }) => chore === 'migrate') ??
    dependents.find(({ framework }) => framework.type !== 'browser');
  if (!user) return;
  const { envFiles, env } = stack.decided(user);
  stack.decide(task, { envFiles });
  for (const [variable, { to, value }] of stack.wiresOf(user))
    if (variable !== 'PORT') stack.wire(task, variable, to, value);
  for (const [variable, value] of Object.entries(env))
    if (/^(file|sqlite)/.test(value)) stack.set(task, variable, value);
}

/** Gives each program the env files that it would have after a set-up by hand. */
export function addEnvFiles(repo: Repository, inferred: Inferred, programs: readonly Program[]): void {
  const { stack } = inferred;
  const filesOf = (program: Program) => stack.decided(program).envFiles;
  const rootScript = JSON.stringify(
    (repo.json('package.json').scripts as Record<string, unknown> | undefined)?.dev ?? '',
  );
  const namedBy = ({ script = '', dir }: Pick<Program, 'script' | 'dir'>) => [
    ...captures(script, NAMED_FILE).map((file) => join(dir, file)),
    ...(/\bdotenv\S* (-c )?--|env-cmd/.test(script) ? [join(dir, '.env')] : []),
  ];
  const atRoot = [
    ...namedBy({ script: rootScript, dir: '.' }),
    ...(repo.filesIn('.', /^process-compose\.ya?ml$/).length > 0 ? ['.env'] : []),
  ];
  const opensData = ({ chore }: Program) => !chore || chore === 'migrate' || chore === 'seed' || chore === 'run';
  const readsItsOwn = ({ dir }: Program) => programs.some((other) => other.dir === dir && other.ownEnvFile);
  // A database's own client needs none of the application's variables.
  for (const program of programs.filter(
    (each) => opensData(each) && each.framework.id !== 'sql' && !readsItsOwn(each),
  )) {
    const owner = program.chore
      ? programs.find((other) => !other.chore && other.dir === program.dir && filesOf(other).length > 0)
      : undefined;
    const stated = [...program.envFiles, ...envFilesOf(repo, program, inferred, [...namedBy(program), ...atRoot])];
    const own = program.chore ? stated : withRequiredVariables(program, inferred, stated);
    const missing = own.filter(
      ({ from, path }) =>
        from && namedBy(program).includes(path) && !(owner && filesOf(owner).some((entry) => entry.path === path)),
    );
    stack.decide(program, { envFiles: owner ? [...missing, ...filesOf(owner)] : own });
  }
  for (const task of programs.filter((program) => !opensData(program)).reverse()) inherit(task, inferred, programs);
  for (const example of unique(programs.flatMap((program) => filesOf(program).flatMap(({ from }) => from ?? []))))
    shareWires(
      repo,
      inferred,
      programs.filter((program) => filesOf(program).some(({ from }) => from === example)),
      example,
    );
}
