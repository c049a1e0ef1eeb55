import { readCompose } from '../compose/files.ts';
import { connectContainer, imageName, imageService, type MemberOf, obstacleTo } from '../compose/image-services.ts';
import { bucketsIn } from '../compose/preset-options.ts';
import { ONE_SHOT, programOf } from '../compose/programs.ts';
import type { ComposeService } from '../compose/service.ts';
import { composeTasks } from '../compose/tasks.ts';
import { connectTask } from '../databases/connect.ts';
import { dirname, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { manifestName } from '../naming.ts';
import { settleUnwired } from './fixed-servers.ts';
import { infrastructureOfScheme, isDatabase } from './infrastructure.ts';
import { separateFixedPorts, settlePort } from './ports.ts';
import { ProgramNeeds } from './program-needs.ts';
import type { Server } from './server.ts';
import { ServerNeeds, type Surroundings } from './server-needs.ts';
import { Servers } from './servers.ts';
import { ProgramSettings } from './settings.ts';
import { isServer, type Member, Stack } from './stack.ts';
import { switchedOff } from './switches.ts';

/** The programs and presets of a repository, connected. */
export interface Inferred {
  stack: Stack;
  programs: Program[];
  servers: Server[];
  /** The containers that run as they are. */
  images: Program[];
  compose: readonly ComposeService[];
  memberOf: MemberOf;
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
  { stack, compose }: Surroundings,
  memberOf: MemberOf,
  program: Program,
  settings: ProgramSettings,
): void {
  for (const { name, dir, dependsOn, file } of settings.containers) {
    for (const other of compose.filter((container) => container.dir === dir && dependsOn.has(container.name))) {
      const needed = memberOf(other);
      if (needed && isServer(needed) && isDatabase(needed.type) && switchedOff(needed.type, settings.all)) continue;
      const isInfrastructure = needed && (isServer(needed) || needed.container);
      if (needed && (isInfrastructure ? program.framework.type !== 'browser' : !(needed as Program).chore))
        stack.need(program, needed, file, `${name} depends on ${other.name}`);
    }
  }
}

/** The program that each container runs: one of the repository's, or else its own image. */
function programsOf(repo: Repository, compose: ComposeService[], servers: Servers, found: Program[]): Containers {
  const programFor = (container: ComposeService) => {
    const own = programOf(container, found);
    // The preset makes the buckets.
    if (own || bucketsIn(container).length > 0 || (container.context && ONE_SHOT.test(container.name))) return own;
    const isDone = found.some(
      ({ chore }) => chore && /migrate|seed/.test(chore) && container.name.includes(chore.slice(0, 6)),
    );
    const isOwn = found.length > 0 && imageName(container.image ?? '') === manifestName(repo)?.toLowerCase();
    const obstacle =
      (isOwn ? 'which is a release of this repository' : undefined) ??
      (isDone ? "whose work a task of the repository's own does" : undefined) ??
      obstacleTo(container) ??
      (container.dir === compose[0]?.dir ? undefined : 'which is not in the main compose project');
    if (!obstacle) return imageService(repo, container, compose);
    repo.leaveOut(container.file, `the container ${container.name}, ${obstacle}`);
    return undefined;
  };
  return new Map(
    compose.map((container) => [container, servers.ofContainer(container) ? undefined : programFor(container)]),
  );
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
  const calls = new ProgramNeeds(
    stack,
    [...apps, ...[...containers.values()].flatMap((program) => (program?.container ? program : []))],
    containers,
  );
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
  const containers = programsOf(repo, compose, servers, found);
  const images = [...containers.values()].flatMap((program) => (program?.container ? program : []));
  const memberOf: MemberOf = (container) => servers.ofContainer(container) ?? containers.get(container);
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
  const apps = found.filter(({ chore, provides }) => !chore && !provides);
  const follow = (isReady: (other: Program) => boolean) => {
    for (const program of found)
      for (const other of program.after?.filter(isReady) ?? [])
        stack.need(program, other, other.evidence.at(-1)?.file ?? '', 'its runner says so');
  };
  follow(({ chore }) => !chore || chore === 'run');
  for (const program of apps) {
    const own = settingsOf(program);
    settlePort(repo, program, own, own.containers);
    followDependsOn(around, memberOf, program, own);
    new ServerNeeds(around, program, own).infer();
  }
  for (const program of apps)
    for (const server of stack.needsOf(program).filter(isServer)) lendWires(stack, program, server, apps);
  for (const program of apps)
    for (const server of stack.needsOf(program).filter(isServer))
      settleUnwired(stack, program, server, settingsOf(program));
  inferCalls(stack, apps, containers, settingsOf);
  for (const image of images) connectContainer(repo, stack, image, compose, memberOf);

  const tasks: Program[] = [];
  for (const task of ['migrate', 'seed'].flatMap((kind) => found.filter(({ chore }) => chore === kind))) {
    if (connectTask(around, task, settingsOf(task), tasks) || task.label) tasks.push(task);
  }
  follow(({ extra }) => !extra);
  const programs = found.filter(
    (program) => tasks.includes(program) || (program.chore !== 'migrate' && program.chore !== 'seed'),
  );
  const needed = new Set([...programs, ...images].flatMap((program) => stack.needsOf(program)));
  const kept = servers.all.filter(
    (server) =>
      server.wanted ||
      server.extra ||
      needed.has(server) ||
      (compose.length > 0 && server.containers[0]?.dir === compose[0]?.dir),
  );
  for (const {
    label,
    containers: [container],
  } of servers.all.filter((server) => !kept.includes(server)))
    if (container) repo.leaveOut(container.file, `the container ${label}, which nothing is known to need`);
  separateFixedPorts(programs, kept);
  const isKept = (member: Member | undefined) =>
    member && (isServer(member) ? kept.includes(member) : member.container || programs.includes(member));
  return {
    stack,
    programs,
    servers: kept,
    images,
    compose,
    settingsOf,
    memberOf: (container) => (isKept(memberOf(container)) ? memberOf(container) : undefined),
  };
}
