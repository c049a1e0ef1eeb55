import { composeTasks } from '../databases/compose-tasks.ts';
import { connectTask } from '../databases/connect.ts';
import { dirname, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { type ComposeService, readCompose } from './compose-files.ts';
import { ONE_SHOT, programOf } from './compose-programs.ts';
import { settleUnwired } from './fixed-servers.ts';
import { infrastructureOfScheme } from './infrastructure.ts';
import { separateFixedPorts, settlePort } from './ports.ts';
import { ProgramNeeds } from './program-needs.ts';
import { ServerNeeds, type Surroundings } from './server-needs.ts';
import { type Server, Servers } from './servers.ts';
import { ProgramSettings } from './settings.ts';
import { isServer, Stack } from './stack.ts';

/** The programs and presets of a repository, connected. */
export interface Inferred {
  stack: Stack;
  programs: Program[];
  servers: Server[];
  settingsOf(program: Program): ProgramSettings;
}

type Containers = ReadonlyMap<ComposeService, Program | undefined>;

/** Prisma hides its driver, and names the database in its schema. */
function readPrismaSchemas(repo: Repository, programs: readonly Program[]): void {
  for (const file of repo.manifests(/^schema\.prisma$/)) {
    const provider = repo.text(file).match(/datasource[^}]*provider\s*=\s*"(\w+)"/)?.[1] ?? '';
    const owner = upward(dirname(file)).find((dir) => repo.hasManifest(dir));
    for (const program of programs) {
      const inherits = owner === '.' && program.dependencies.has('@prisma/client');
      const uses = program.dir === owner || program.libraries.includes(owner ?? '') || inherits;
      if (uses) program.uses.set(infrastructureOfScheme(provider)?.id ?? provider, file);
    }
  }
}

function followDependsOn(
  { stack, servers, compose }: Surroundings,
  containers: Containers,
  program: Program,
  own: readonly ComposeService[],
): void {
  const leftOut = new Set<string>();
  for (const { name, dir, dependsOn, file } of own) {
    for (const other of compose.filter((container) => container.dir === dir && dependsOn.includes(container.name))) {
      const needed = servers.ofContainer(other) ?? containers.get(other);
      if (!needed) {
        if (other.image && !other.context && !ONE_SHOT.test(other.name)) leftOut.add(other.name);
      } else if (isServer(needed) ? program.framework.type !== 'browser' : !needed.chore) {
        stack.need(program, needed, file, `${name} depends on ${other.name}`);
      }
    }
  }
  if (leftOut.size > 0)
    program.notes.push(`Left out for want of a preset, though compose waits for it: ${[...leftOut].join(', ')}.`);
}

/** A program that has a driver only through a library reads the same variables as that library's other users. */
function lendWires(stack: Stack, program: Program, server: Server, apps: readonly Program[]): void {
  if (stack.variablesFor(program, server).length > 0) return;
  const lender = apps.find(
    (other) =>
      stack.variablesFor(other, server).length > 0 &&
      (other.dir === program.dir || other.libraries.some((dir) => program.libraries.includes(dir))),
  );
  for (const [variable, { to, value }] of lender ? stack.wiresOf(lender) : [])
    if (to === server) stack.wire(program, variable, to, value);
}

function inferCalls(stack: Stack, apps: Program[], containers: Containers, settingsOf: Inferred['settingsOf']): void {
  const calls = new ProgramNeeds(stack, apps, containers);
  // Front ends go first: where two programs name each other, it is the front end that calls.
  const callers = apps.toSorted(
    (a, b) => Number(a.framework.type === 'server') - Number(b.framework.type === 'server'),
  );
  for (const program of callers) calls.inferFromProxyPorts(program, settingsOf(program));
  for (const surest of [true, false]) for (const program of callers) calls.infer(program, settingsOf(program), surest);
  for (const program of callers) calls.inferFromNames(program, settingsOf(program));
  for (const program of callers) calls.inferFromClients(program);
  for (const [program, port] of calls.expected) program.usualPorts.push(port);
}

/** Connects the programs to each other and to the presets that they need. */
export function inferStack(repo: Repository, known: Program[]): Inferred {
  const stack = new Stack();
  const compose = readCompose(repo);
  const found = [...known, ...composeTasks(repo, compose, known)];
  const servers = new Servers(repo, compose, found);
  const containers = new Map(
    compose.map((container) => [container, servers.ofContainer(container) ? undefined : programOf(container, found)]),
  );
  for (const [container, program] of containers) {
    if (!program && !servers.ofContainer(container) && !ONE_SHOT.test(container.name))
      repo.leaveOut(container.file, `the container ${container.name}`);
  }
  readPrismaSchemas(repo, found);

  const settings = new Map<Program, ProgramSettings>();
  const settingsOf = (program: Program) => {
    if (!settings.has(program)) {
      const all = compose.filter((container) => containers.get(container) === program);
      settings.set(
        program,
        new ProgramSettings(
          repo,
          program,
          all.filter(({ dir }) => dir === all[0]?.dir),
        ),
      );
    }
    return settings.get(program) as ProgramSettings;
  };
  const around = { stack, servers, compose, programs: found };
  const apps = found.filter(({ chore }) => !chore);
  for (const program of apps) {
    const own = settingsOf(program);
    settlePort(repo, program, own, own.containers);
    followDependsOn(around, containers, program, own.containers);
    new ServerNeeds(around, program, own).infer();
  }
  for (const program of apps)
    for (const server of stack.needsOf(program).filter(isServer)) lendWires(stack, program, server, apps);
  for (const program of apps)
    for (const server of stack.needsOf(program).filter(isServer))
      settleUnwired(stack, program, server, settingsOf(program));
  inferCalls(stack, apps, containers, settingsOf);

  const tasks: Program[] = [];
  for (const task of ['migrate', 'seed'].flatMap((kind) => found.filter(({ chore }) => chore === kind))) {
    if (connectTask(around, task, settingsOf(task), tasks)) tasks.push(task);
  }
  const programs = found.filter(
    (program) => tasks.includes(program) || (program.chore !== 'migrate' && program.chore !== 'seed'),
  );
  const needed = new Set(programs.flatMap((program) => stack.needsOf(program)));
  const kept = servers.all.filter((server) => server.wanted || server.extra || needed.has(server));
  for (const {
    label,
    containers: [container],
  } of servers.all.filter((server) => !kept.includes(server)))
    if (container) repo.leaveOut(container.file, `the container ${label}`);
  separateFixedPorts(programs, kept);
  return { stack, programs, servers: kept, settingsOf };
}
