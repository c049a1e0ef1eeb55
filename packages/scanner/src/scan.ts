import { findPreset } from '@port-daddy/presets';
import { compareText, withoutLinks } from '@port-daddy/system';
import { findPrograms } from './ecosystems/programs.ts';
import { unique } from './files/data.ts';
import { Repository } from './files/repository.ts';
import type { Program, Scan, ScannedService } from './model.ts';
import { manifestName, nameMembers, projectName } from './naming.ts';
import { inferStack } from './needs/infer.ts';
import type { Server } from './needs/servers.ts';
import type { Member, Stack } from './needs/stack.ts';

type NameOf = (member: Member) => string;

function programService(program: Program, stack: Stack, nameOf: NameOf): ScannedService {
  const { dir, framework, port, cmd, task, healthTimeout } = program;
  const refer = (member: Member, what: string) => `\${${what}_${nameOf(member)}}`;
  const wired = stack.wiresOf(program).map(([variable, { value }]) => [variable, value(refer)] as const);
  const reasons = stack.reasons.filter((reason) => reason.program === program);
  const listens = port !== 'none';
  return {
    name: nameOf(program),
    dir,
    framework: framework.id,
    title: program.title ?? framework.title,
    kind: framework.type === 'browser' || framework.type === 'fullstack' ? 'frontend' : 'backend',
    cmd,
    cwd: program.cwd ?? dir,
    needs: stack.needsOf(program).map(nameOf).sort(compareText),
    env: Object.fromEntries([...Object.entries(program.env), ...wired].sort(([a], [b]) => compareText(a, b))),
    port: typeof port === 'number' ? port : undefined,
    noPort: (!listens && !task) || undefined,
    task,
    healthPath: listens ? program.healthPath : undefined,
    healthTimeout: listens ? healthTimeout : undefined,
    notes: unique(program.notes),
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

function serverService(server: Server, stack: Stack, nameOf: NameOf): ScannedService {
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
    env: {},
    notes:
      type.id === 'postgres' && image && /gis|vector|vecto|timescale|paradedb/.test(image)
        ? [
            'An installed PostgreSQL is preferred to the image, and may lack its extension. To use the image, set PORTDADDY_RUNTIME to docker in "env".',
          ]
        : [],
    evidence: declared || !user ? server.evidence : [{ file: user.file, finding: user.why }],
  };
}

/** Finds the services of a repository. It runs none of its code, and its result depends on the files alone. */
export function scanRepository(folder: string): Scan {
  const repo = new Repository(withoutLinks(folder));
  const { stack, programs, servers } = inferStack(repo, findPrograms(repo));
  const names = nameMembers(programs, servers, manifestName(repo));
  const nameOf = (member: Member) => names.get(member) ?? '';
  const project = projectName(repo);
  const used = new Set(programs.map(({ dir }) => dir));
  const sorted = (map: Map<string, string>) => [...map].sort(([a], [b]) => compareText(a, b));
  return {
    root: repo.root,
    project,
    services: [
      ...programs.map((program) => programService(program, stack, nameOf)),
      ...servers.map((server) => serverService(server, stack, nameOf)).sort((a, b) => compareText(a.name, b.name)),
    ],
    passedOver: sorted(repo.passedOver)
      .filter(([dir]) => !used.has(dir))
      .map(([dir, reason]) => ({ dir, reason })),
    warnings: sorted(repo.warnings).map(([file, message]) => ({ file, message })),
  };
}
