import { byId, nodeServers } from '@port-daddy/frameworks';
import { fromModules } from '../ecosystems/modules.ts';
import { LISTENS, withImports } from '../ecosystems/node/entry.ts';
import { packagesOf } from '../ecosystems/node/packages.ts';
import { procfile } from '../ecosystems/procfile/index.ts';
import { basename, isWithin, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { infrastructure } from '../model/infrastructure.ts';
import { newProgram, sharedWith } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import { steeredFromSource } from '../source/port-in-source.ts';
import { findInSource } from '../source/source-files.ts';
import { adopted } from './adopt.ts';
import { type Entry, endsByItself } from './entry.ts';
import { folderOf, likeness, wordsIn } from './match.ts';
import { mprocsEntries } from './mprocs.ts';
import { pm2Entries } from './pm2.ts';
import { processComposeEntries } from './process-compose.ts';

/** Of several runners in one folder, the one that says most counts. */
const RUNNERS: [RegExp, (repo: Repository, file: string) => Entry[]][] = [
  [/^process-compose\.ya?ml$/, processComposeEntries],
  [/^mprocs\.(ya?ml|json)$/, mprocsEntries],
  [/^(ecosystem|pm2|process)[.-](dev|development|local)(\.config)?\.([cm]?js|json|ya?ml)$/, pm2Entries],
  [/^(ecosystem|pm2|process(es)?)(\.config)?\.([cm]?js|json|ya?ml)$(?<!process(es)?\.[cm]?js)/, pm2Entries],
];
const ONLY_INSTALLS =
  /^(npm (ci|i|install)|(pnpm|bun) (i|install)|yarn( install)?|bundle install|uv sync|poetry install|composer install)( +-\S+)*$/;

/** An entry that no manifest accounts for. */
function newFor(repo: Repository, entry: Entry, dir: string, sibling: Program | undefined): Program {
  const words = wordsIn(entry.cmd);
  const script = words
    .map((word) => join(entry.cwd, word))
    .find((file) => /\.[cm]?[jt]s$/.test(file) && repo.has(file));
  const found = packagesOf(repo).in(dir);
  const commands = words.filter((_, index) => index === 0 || /^(exec|&&)$/.test(words[index - 1] ?? ''));
  const provides = infrastructure.find(({ programs }) => commands.some((word) => programs.includes(basename(word))));
  const own = script && {
    sources: () => withImports(repo, dir, script),
    ...(found && fromModules(packagesOf(repo).withLibraries(found))),
  };
  const isKin = sibling && !provides && words[0] === wordsIn(sibling.cmd)[0];
  const program = newProgram(
    script ? byId(nodeServers, 'node') : byId(procfile.frameworks, 'procfile'),
    entry.file,
    `has the process ${entry.name}`,
    {
      ...(isKin && sharedWith(sibling)),
      ...own,
      ...{ dir, cmd: entry.cmd, port: 'none', provides, role: entry.name, title: script ? undefined : 'Command' },
      chore: entry.task ? 'run' : undefined,
    },
  );
  const listens = !entry.task && script && findInSource(repo, program.sources(), LISTENS);
  return listens ? steeredFromSource(repo, { ...program, port: 'assigned' }, LISTENS) : program;
}

function isTask(entry: Entry): boolean {
  const { health, healthLog, restart } = entry.fields;
  return entry.task || (endsByItself(entry) && !entry.port && !health && !healthLog && !restart);
}

function withFile(repo: Repository, file: string, entries: Entry[], programs: readonly Program[]): readonly Program[] {
  const all = entries.map((entry) => ({ ...entry, task: isTask(entry) }));
  const folders = new Map(all.map((entry) => [entry, entry.cwd.startsWith('/') ? '.' : folderOf(repo, entry)]));
  const pairs = all.flatMap((entry) => {
    const isAlone = all.filter((other) => !other.task && folders.get(other) === folders.get(entry)).length === 1;
    const here = programs.filter(({ dir, label }) => dir === folders.get(entry) && !label);
    return here
      .map((program) => ({ entry, program, score: likeness(entry, program, isAlone) }))
      .filter(({ score }) => score > 0);
  });
  const matched = new Map<Entry, Program>();
  for (const { entry, program } of pairs.sort((a, b) => b.score - a.score))
    if (!matched.has(entry) && ![...matched.values()].includes(program)) matched.set(entry, program);
  const hasDevelopment = programs.some(({ dir, chore }) => !chore && isWithin(dir, join(file, '..')));
  if (hasDevelopment && all.some(({ forProduction }) => forProduction)) {
    repo.leaveOut(file, `${file}, which describes a deployment`);
    return programs;
  }

  const result = [...programs];
  // The scan's own install does the same, and knows when it can be skipped.
  for (const entry of all.filter(({ cmd }) => !ONLY_INSTALLS.test(cmd))) {
    const dir = folders.get(entry) ?? '.';
    const known = matched.get(entry);
    const sibling = result.find((other) => other.dir === dir && !other.chore);
    if (known) result[result.indexOf(known)] = adopted(known, entry);
    else result.push(adopted(newFor(repo, entry, dir, sibling), entry));
  }
  return result.map((program) => {
    const isUnlisted = !program.label && !program.chore && isWithin(program.dir, join(file, '..'));
    return isUnlisted ? { ...program, extra: program.extra ?? `${file} does not run it` } : program;
  });
}

/** What the runner of a program starts before it. */
export function startedBefore({ runner }: Program, programs: readonly Program[]): Program[] {
  const named = (name: string) =>
    programs.findLast((other) => other.label === name && other.runner?.file === runner?.file);
  return runner?.after.flatMap((name) => named(name) ?? []) ?? [];
}

/** Lets the files of process-compose, mprocs and PM2 say how the programs run, and adds those that only they know. */
export function applyRunners(repo: Repository, known: readonly Program[]): Program[] {
  let programs = known;
  const folders = [...new Set(['.', ...known.map(({ dir }) => dir)])];
  for (const dir of folders) {
    const files = RUNNERS.flatMap(([name, read]) =>
      repo.filesIn(dir, name).map((file) => ({ file, entries: read(repo, file) })),
    );
    const [first, ...others] = files.filter(({ entries }) => entries.length > 0);
    if (!first) continue;
    for (const { file } of others) repo.leaveOut(file, `${file}, since ${first.file} comes first`);
    programs = withFile(repo, first.file, first.entries, programs);
  }
  return [...programs];
}
