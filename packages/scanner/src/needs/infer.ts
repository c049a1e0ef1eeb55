import { readCompose } from '../compose/files.ts';
import { composeTasks } from '../compose/tasks.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import { isDatabase } from '../model/infrastructure.ts';
import type { Program } from '../model/program.ts';
import { startedBefore } from '../runners/apply.ts';
import { withDeclaredSchemas } from '../schemas/tasks.ts';
import { connectTask } from './connect-task.ts';
import type { MemberOf } from './container-needs.ts';
import { connectContainer } from './container-needs.ts';
import type { Containers } from './containers.ts';
import { programsOfContainers, withSettledPorts } from './containers.ts';
import { settleUnwired } from './fixed-servers.ts';
import { FrontEnds } from './front-ends.ts';
import { loadLooseSchemas } from './loose-schemas.ts';
import { separateFixedPorts } from './ports.ts';
import { OBSERVER, ProgramNeeds } from './program-needs.ts';
import type { Server } from './server.ts';
import { ServerNeeds, type Surroundings } from './server-needs.ts';
import { Servers } from './servers.ts';
import type { ProgramSettings } from './settings.ts';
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
      if (needed && !isServer(needed) && needed.container && OBSERVER.test(needed.framework.id)) continue;
      const isInfrastructure = needed && (isServer(needed) || needed.container);
      if (needed && (isInfrastructure ? program.framework.type !== 'browser' : !(needed as Program).chore))
        stack.need(program, needed, file, `${name} depends on ${other.name}`);
    }
  }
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
  new FrontEnds(stack, apps, settingsOf).connect();
  for (const program of callers) calls.inferFromNames(program, settingsOf(program));
  for (const program of callers) calls.inferFromClients(program);
  for (const [program, port] of calls.expected) stack.decide(program, { usualPorts: [port] });
}

/** Connects the programs to each other and to the presets that they need. */
export function inferStack(repo: Repository, known: Program[]): Inferred {
  const stack = new Stack();
  const compose = readCompose(repo);
  const all = [...known, ...composeTasks(repo, compose, known)].map((program) => withDeclaredSchemas(repo, program));
  const servers = new Servers(repo, compose, all);
  const { found, containers, settingsOf } = withSettledPorts(
    repo,
    all,
    programsOfContainers(repo, compose, servers, all),
  );
  const images = [...containers.values()].flatMap((program) => (program?.container ? program : []));
  const memberOf: MemberOf = (container) => servers.ofContainer(container) ?? containers.get(container);

  const around = { stack, servers, compose, programs: found };
  const apps = found.filter(({ chore, provides }) => !chore && !provides);
  const follow = (isReady: (other: Program) => boolean) => {
    for (const program of found)
      for (const other of startedBefore(program, found).filter(isReady))
        stack.need(program, other, other.evidence.at(-1)?.file ?? '', 'its runner says so');
  };
  follow(({ chore }) => !chore || chore === 'run');
  for (const program of apps) {
    const own = settingsOf(program);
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
  follow((other) => !stack.whyExtra(other));
  const wanted = found.filter(
    (program) => tasks.includes(program) || (program.chore !== 'migrate' && program.chore !== 'seed'),
  );
  const programs = [...wanted, ...loadLooseSchemas(repo, stack, wanted, servers.all)];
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
  separateFixedPorts(stack, programs, kept);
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
