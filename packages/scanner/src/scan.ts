import { findPreset } from '@port-daddy/presets';
import { compareText, withoutLinks } from '@port-daddy/system';
import { findPrograms } from './ecosystems/programs.ts';
import { unique } from './files/data.ts';
import { Repository } from './files/repository.ts';
import type { Program, Scan, ScannedService } from './model.ts';
import { manifestName, nameMembers, projectName } from './naming.ts';
import { inferStack } from './needs/infer.ts';
import { settingsOf } from './needs/logins.ts';
import type { Server } from './needs/servers.ts';
import type { Member, Stack } from './needs/stack.ts';
import { type Prepared, prepare } from './setup/prepare.ts';
import { speaksHttp } from './source/health-route.ts';

interface Parts extends Prepared {
  repo: Repository;
  stack: Stack;
  nameOf(member: Member): string;
}

const ifAny = <Item>(items: Item[] | undefined) => (items?.length ? items : undefined);

/** Whether a plain `pd up` leaves a member out, and if so the note that says why. */
function whenStarted(member: Member, { started, nameOf }: Parts): { autostart?: false; notes: string[] } {
  if (started.has(member)) return { notes: [] };
  const notes = member.extra ? [`Not started by default: ${member.extra}. To start it: pd up ${nameOf(member)}`] : [];
  return { autostart: false, notes };
}

function programService(program: Program, parts: Parts): ScannedService {
  const { stack, nameOf } = parts;
  const { dir, framework, port, cmd, chore, healthTimeout, inputs, outputs, once, watch } = program;
  const refer = (member: Member, what: string) => `\${${what}_${nameOf(member)}}`;
  const wired = stack.wiresOf(program).map(([variable, { value }]) => [variable, value(refer)] as const);
  const reasons = stack.reasons.filter((reason) => reason.program === program);
  const listens = port !== 'none';
  const { autostart, notes } = whenStarted(program, parts);
  return {
    name: nameOf(program),
    dir,
    framework: framework.id,
    title: program.title ?? framework.title,
    kind: listens && (framework.type === 'browser' || framework.type === 'fullstack') ? 'frontend' : 'backend',
    cmd,
    cwd: program.cwd ?? dir,
    needs: stack.needsOf(program).map(nameOf).sort(compareText),
    env: Object.fromEntries([...wired, ...Object.entries(program.env)].sort(([a], [b]) => compareText(a, b))),
    envFile: ifAny(program.envFiles),
    tools: parts.tools.own.get(program),
    port: typeof port === 'number' ? port : undefined,
    preferPort: parts.ports.get(program),
    noPort: (!listens && !chore) || undefined,
    task: chore && true,
    ...{ chore, inputs: ifAny(inputs), outputs, once, watch, autostart },
    healthPath: listens ? program.healthPath : undefined,
    firstRequest: listens && program.healthPath !== '/' && speaksHttp(parts.repo, program) ? '/' : undefined,
    healthTimeout: listens ? healthTimeout : undefined,
    notes: unique([...notes, ...program.notes]),
    evidence: [
      ...program.evidence,
      ...reasons.map(({ needed, file, why, kept }) => ({
        file,
        finding: kept
          ? `needs ${nameOf(needed)}: ${why}`
          : `does not wait for ${nameOf(needed)}, which would be a cycle`,
      })),
    ],
  };
}

function serverNotes({ type, image, fixed }: Server, nameOf: Parts['nameOf']): string[] {
  const notes: string[] = [];
  if (type.id === 'postgres' && image && /gis|vector|vecto|timescale|paradedb/.test(image))
    notes.push(
      'An installed PostgreSQL is preferred to the image, and may lack its extension. To use the image, set PORTDADDY_RUNTIME to docker in "env".',
    );
  if (fixed) {
    const cause = fixed.file
      ? `${fixed.file} has no variable for it`
      : `no variable of ${nameOf(fixed.for)} was found for it`;
    notes.push(
      `Port ${fixed.port} is fixed because ${cause}. Read one there, and remove "port", to have one assigned.`,
    );
  }
  return notes;
}

function serverService(server: Server, parts: Parts): ScannedService {
  const { stack, nameOf } = parts;
  const { autostart, notes } = whenStarted(server, parts);
  const { type, dir, image, declared } = server;
  const version = image?.match(new RegExp(`^(?:docker\\.[\\w./]+/)?(?:${type.id}|mongo):(\\d+)`))?.[1];
  const user = stack.reasons.find(({ needed }) => needed === server);
  return {
    name: nameOf(server),
    dir,
    framework: type.id,
    title: [findPreset(type.id)?.title ?? type.id, version].filter(Boolean).join(' '),
    kind: 'infra',
    use: type.id,
    image,
    needs: [],
    env: settingsOf(server),
    port: server.fixed?.port,
    preferPort: parts.ports.get(server),
    autostart,
    notes: [...notes, ...serverNotes(server, nameOf)],
    evidence: declared || !user ? server.evidence : [{ file: user.file, finding: user.why }],
  };
}

/**
 * Finds the services of a repository. It runs none of its code, and its result depends on the files alone. `configured`
 * holds the `env` of the presets that a config has already, by the names that a scan gives them.
 */
export function scanRepository(folder: string, configured = new Map<string, Record<string, string>>()): Scan {
  const repo = new Repository(withoutLinks(folder));
  const inferred = inferStack(repo, findPrograms(repo));
  const { stack, servers } = inferred;
  const prepared = prepare(repo, inferred);
  const { programs } = prepared;
  const names = nameMembers(programs, servers, manifestName(repo));
  const parts = { ...prepared, repo, stack, nameOf: (member: Member) => names.get(member) ?? '' };
  for (const server of servers) server.configured = configured.get(parts.nameOf(server));
  const used = new Set(programs.filter(({ chore, role }) => !chore || !role).map(({ dir }) => dir));
  const sorted = (map: Map<string, string>) => [...map].sort(([a], [b]) => compareText(a, b));
  return {
    root: repo.root,
    project: projectName(repo),
    tools: prepared.tools.shared,
    leftOut: repo.leftOut,
    services: [
      ...programs.map((program) => programService(program, parts)),
      ...servers.map((server) => serverService(server, parts)).sort((a, b) => compareText(a.name, b.name)),
    ],
    passedOver: sorted(repo.passedOver)
      .filter(([dir]) => !used.has(dir))
      .map(([dir, reason]) => ({ dir, reason })),
    warnings: sorted(repo.warnings).map(([file, message]) => ({ file, message })),
  };
}
