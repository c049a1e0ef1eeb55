import { dirname, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program, Setting } from '../model.ts';
import { type ComposeService, readCompose } from './compose-files.ts';
import { ONE_SHOT, programOf } from './compose-programs.ts';
import { envSettingsIn } from './env-examples.ts';
import { infrastructureOfScheme } from './infrastructure.ts';
import { separateFixedPorts, settlePort } from './ports.ts';
import { ProgramNeeds } from './program-needs.ts';
import { ServerNeeds, type Surroundings } from './server-needs.ts';
import { type Server, Servers } from './servers.ts';
import { ProgramSettings } from './settings.ts';
import { isServer, Stack } from './stack.ts';
import { isSafeTask, needTask } from './tasks.ts';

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
  containers: ReadonlyMap<ComposeService, Program | undefined>,
  program: Program,
  own: readonly ComposeService[],
): void {
  const leftOut = new Set<string>();
  for (const { name, dir, dependsOn, file } of own) {
    for (const other of compose.filter((container) => container.dir === dir && dependsOn.includes(container.name))) {
      const needed = servers.ofContainer(other) ?? containers.get(other);
      if (!needed) {
        if (other.image && !other.context && !ONE_SHOT.test(other.name)) leftOut.add(other.name);
      } else if (isServer(needed) ? program.framework.type !== 'browser' : !needed.onlyIfWired) {
        stack.need(program, needed, file, `${name} depends on ${other.name}`);
      }
    }
  }
  if (leftOut.size > 0)
    program.notes.push(`Left out for want of a preset, though compose waits for it: ${[...leftOut].join(', ')}.`);
}

/** Connects the programs to each other and to the presets that they need. */
export function inferStack(
  repo: Repository,
  found: Program[],
): { stack: Stack; programs: Program[]; servers: Server[] } {
  const stack = new Stack();
  const compose = readCompose(repo);
  const servers = new Servers(repo, compose, found);
  const containers = new Map(
    compose.map((container) => [container, servers.ofContainer(container) ? undefined : programOf(container, found)]),
  );
  const envFiles = new Map<string, Setting[]>();
  const envIn = (dir: string) => envFiles.get(dir) ?? envFiles.set(dir, envSettingsIn(repo, dir)).get(dir) ?? [];
  readPrismaSchemas(repo, found);

  const around = { stack, servers, compose, programs: found };
  const settingsOf = new Map<Program, ProgramSettings>();
  for (const program of found) {
    const all = compose.filter((container) => containers.get(container) === program);
    const own = all.filter(({ dir }) => dir === all[0]?.dir);
    const settings = new ProgramSettings(repo, program, own, envIn);
    settingsOf.set(program, settings);
    settlePort(repo, program, settings, own);
    followDependsOn(around, containers, program, own);
    new ServerNeeds(around, program, settings).infer();
  }

  const programs = found.filter((program) => isSafeTask(stack, program, settingsOf.get(program)));
  const calls = new ProgramNeeds(stack, programs, containers);
  // Front ends go first: where two programs name each other, it is the front end that calls.
  const callers = programs
    .filter(({ task }) => !task)
    .sort((a, b) => Number(a.framework.type === 'server') - Number(b.framework.type === 'server'));
  const passes = [
    (program: Program, settings: ProgramSettings) => calls.infer(program, settings, true),
    (program: Program, settings: ProgramSettings) => calls.infer(program, settings, false),
    (program: Program, settings: ProgramSettings) => calls.inferFromNames(program, settings),
    (program: Program) => calls.inferFromClients(program),
  ];
  for (const pass of passes) {
    for (const program of callers) {
      const settings = settingsOf.get(program);
      if (settings) pass(program, settings);
    }
  }
  for (const task of programs.filter((program) => program.task)) needTask(stack, task, programs);
  separateFixedPorts(programs);
  const needed = new Set(programs.flatMap((program) => stack.needsOf(program)));
  return { stack, programs, servers: servers.all.filter((server) => server.wanted || needed.has(server)) };
}
