import { byId, nodeServers, procfile } from '@port-daddy/frameworks';
import { LISTENS, withImports } from '../ecosystems/node/entry.ts';
import { packagesOf } from '../ecosystems/node/packages.ts';
import { fromModules, newProgram, sharedWith } from '../ecosystems/program.ts';
import { basename, isWithin, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { infrastructure } from '../needs/infrastructure.ts';
import { steerFromSource } from '../source/port-in-source.ts';
import { findInSource } from '../source/source-files.ts';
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
const WRITTEN_PORT =
  /(?<=\s(?:-p|--port|http\.server|runserver)[ =]|\bPORT=|(?:--bind|-b|runserver|-S|--addr|--listen)[ =][\w.]*:)\d{4,5}\b/;
const SERVER_PROGRAMS: Record<string, string> = {
  postgres: 'postgres',
  pg_ctl: 'postgres',
  'redis-server': 'redis',
  'valkey-server': 'redis',
  mongod: 'mongodb',
  mysqld: 'mysql',
  mariadbd: 'mariadb',
  'nats-server': 'nats',
  'rabbitmq-server': 'rabbitmq',
  minio: 'minio',
  mailpit: 'mailpit',
  meilisearch: 'meilisearch',
};
const ONLY_INSTALLS =
  /^(npm (ci|i|install)|(pnpm|bun) (i|install)|yarn( install)?|bundle install|uv sync|poetry install|composer install)( +-\S+)*$/;
const runsScript = (cmd: string) => cmd.replace(/ run /, ' ').replace(/( --)? --port.*/, '');

/** An entry that no manifest accounts for. */
function newFor(repo: Repository, entry: Entry, dir: string, sibling: Program | undefined): Program {
  const words = wordsIn(entry.cmd);
  const script = words
    .map((word) => join(entry.cwd, word))
    .find((file) => /\.[cm]?[jt]s$/.test(file) && repo.has(file));
  const found = packagesOf(repo).in(dir);
  const provides = infrastructure.find(({ id }) =>
    words.some(
      (word, index) =>
        SERVER_PROGRAMS[basename(word)] === id && (index === 0 || /^(exec|&&)$/.test(words[index - 1] ?? '')),
    ),
  );
  const own = script && {
    sources: () => withImports(repo, dir, script),
    ...(found && fromModules(packagesOf(repo).withLibraries(found))),
  };
  const isKin = sibling && !provides && words[0] === wordsIn(sibling.cmd)[0];
  const program = newProgram(
    script ? byId(nodeServers, 'node') : byId(procfile, 'procfile'),
    entry.file,
    `has the process ${entry.name}`,
    {
      ...(isKin && sharedWith(sibling)),
      ...own,
      ...{ dir, cmd: entry.cmd, port: 'none', provides, role: entry.name, title: script ? undefined : 'Command' },
      chore: entry.task ? 'run' : undefined,
    },
  );
  if (!entry.task && script && findInSource(repo, program.sources(), LISTENS)) {
    program.port = 'assigned';
    steerFromSource(repo, program, LISTENS);
  }
  return program;
}

/** Puts a program on the port that its entry names, as one that `pd` assigns where the entry shows how. */
function steer(program: Program, entry: Entry, keepsCommand: boolean): void {
  const inCommand = Number(entry.cmd.match(WRITTEN_PORT)?.[0]) || undefined;
  const numberIn = (value: string) => Number(value.match(/^(?:\$\{\w+:-)?(\d{4,5})\}?$/)?.[1]);
  const variable = Object.keys(entry.env).find(
    (name) =>
      numberIn(entry.env[name] ?? '') &&
      (name === 'PORT' ||
        program.env[name] === '${PORT}' ||
        (/PORT$/.test(name) && numberIn(entry.env[name] ?? '') === entry.port)),
  );
  const port = inCommand ?? (variable ? numberIn(entry.env[variable] ?? '') : entry.port);
  if (port) program.usualPorts.unshift(port);
  if (program.provides) program.port = port ?? program.provides.port;
  else if (inCommand || variable) {
    if (!keepsCommand) program.cmd = program.cmd.replace(WRITTEN_PORT, '${PORT}');
    if (variable) delete program.given?.[variable];
    if (variable && variable !== 'PORT') program.env[variable] = '${PORT}';
    Object.assign(program, { port: 'assigned', notes: [] });
    const { health } = program.fields ?? {};
    if (health)
      program.fields = { ...program.fields, health: health.replace(new RegExp(`\\b${port}\\b`, 'g'), '${PORT}') };
  } else if (!keepsCommand && !/\$\{?PORT\b/.test(program.cmd)) {
    const isSteered =
      program.port === 'assigned' && (program.framework.ownSocket || Object.values(program.env).includes('${PORT}'));
    const usual =
      port ?? (program.port === 'none' ? undefined : (program.usualPorts[0] ?? program.framework.usualPort));
    if (!isSteered && usual) program.port = usual;
  }
}

function adopt(program: Program, entry: Entry): void {
  // The scanned command is the same script, with what puts it on its port.
  const keepsCommand =
    (program.cwd ?? program.dir) === entry.cwd &&
    program.cmd !== entry.cmd &&
    runsScript(program.cmd) === runsScript(entry.cmd);
  if (!keepsCommand) Object.assign(program, { cmd: entry.cmd, cwd: entry.cwd, unbuilt: undefined });
  const settings = Object.entries(entry.env).map(([key, value]) => ({
    key,
    variable: key,
    value: value.replace(/^\$\{\w+:-(.*)\}$/, '$1'),
    file: entry.file,
  }));
  Object.assign(program, {
    label: entry.name,
    extra: entry.extra,
    given: { ...entry.env },
    settings: [...settings, ...program.settings],
    fields: entry.fields,
    healthPath: entry.fields.health || entry.fields.healthLog ? undefined : (entry.healthPath ?? program.healthPath),
  });
  if (!program.evidence.some(({ file }) => file === entry.file))
    program.evidence.push({ file: entry.file, finding: `runs it as ${entry.name}` });
  if (!entry.task) steer(program, entry, keepsCommand);
}

function applyFile(repo: Repository, file: string, all: Entry[], programs: Program[]): void {
  for (const entry of all)
    entry.task ||=
      endsByItself(entry) && !entry.port && !entry.fields.health && !entry.fields.healthLog && !entry.fields.restart;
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
    return;
  }

  const byName = new Map<string, Program>();
  // The scan's own install does the same, and knows when it can be skipped.
  for (const entry of all.filter(({ cmd }) => !ONLY_INSTALLS.test(cmd))) {
    const dir = folders.get(entry) ?? '.';
    const program =
      matched.get(entry) ??
      newFor(
        repo,
        entry,
        dir,
        programs.find((other) => other.dir === dir && !other.chore),
      );
    if (!matched.has(entry)) programs.push(program);
    adopt(program, entry);
    byName.set(entry.name, program);
  }
  for (const { name, needs } of all)
    Object.assign(byName.get(name) ?? {}, { after: needs.flatMap((other) => byName.get(other) ?? []) });
  for (const program of programs.filter(({ dir, label, chore }) => !label && !chore && isWithin(dir, join(file, '..'))))
    program.extra ??= `${file} does not run it`;
}

/** Lets the files of process-compose, mprocs and PM2 say how the programs run, and adds those that only they know. */
export function applyRunners(repo: Repository, known: readonly Program[]): Program[] {
  const programs = [...known];
  const folders = [...new Set(['.', ...known.map(({ dir }) => dir)])];
  for (const dir of folders) {
    const files = RUNNERS.flatMap(([name, read]) =>
      repo.filesIn(dir, name).map((file) => ({ file, entries: read(repo, file) })),
    );
    const [first, ...others] = files.filter(({ entries }) => entries.length > 0);
    if (!first) continue;
    for (const { file } of others) repo.leaveOut(file, `${file}, since ${first.file} comes first`);
    applyFile(repo, first.file, first.entries, programs);
  }
  return programs;
}
