import { markedBy } from '@port-daddy/frameworks';
import { ecosystems, programsRunBy } from '../ecosystems/all.ts';
import { firstFound, oneOf, reachable } from '../files/data.ts';
import { basename } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { hasOtherPage, MARKETING } from '../model/pages.ts';
import type { Program } from '../model/program.ts';
import type { Inferred } from '../needs/infer.ts';
import { isServer, type Member } from '../needs/stack.ts';

const BY_FRAMEWORK: [RegExp, string][] = [
  [oneOf('docusaurus vitepress vuepress mkdocs'), 'it is documentation'],
  [oneOf('storybook'), 'it is a Storybook'],
  [oneOf('expo'), 'it is a mobile app'],
];
const BY_FOLDER: [RegExp, string][] = [
  [/(^|[-_])(docs?|documentation|handbook)($|[-_]site$)/i, 'it is documentation'],
  [/(^|[-_.])(install(er)?|setup|wizard)$/i, 'it is an installer'],
];

function reasonFor(
  repo: Repository,
  program: Program,
  { settingsOf }: Inferred,
  apps: readonly Program[],
): string | undefined {
  const { dir, framework } = program;
  const named =
    BY_FRAMEWORK.find(([ids]) => ids.test(framework.id)) ?? BY_FOLDER.find(([name]) => name.test(basename(dir)));
  if (named) return named[1];
  if (MARKETING.test(basename(dir)) && hasOtherPage(program, apps) && framework.type !== 'server')
    return 'it is a marketing site';
  if (/(^|\/)src-tauri$/.test(dir)) return 'it is a desktop app';
  // Where every application has a profile, the profile only keeps them apart from the databases.
  const isProfiled = (app: Program) =>
    settingsOf(app).containers.length > 0 && settingsOf(app).containers.every(({ optional }) => optional);
  if (isProfiled(program) && apps.some((other) => settingsOf(other).containers.length > 0 && !isProfiled(other)))
    return 'compose has it in a profile';
  return firstFound(ecosystems, (ecosystem) =>
    programsRunBy(ecosystem, repo, [program]).length > 0 ? ecosystem.whyExtra?.(repo, program, apps) : undefined,
  );
}

/** Marks the programs that few people want at every start. One that another needs still starts, and so is none. */
export function markExtras(repo: Repository, inferred: Inferred): void {
  const apps = inferred.programs.filter(({ chore }) => !chore);
  // What another runner starts is wanted, whatever it looks like.
  const reasons = apps.map(
    (program) => program.extra ?? (program.label ? undefined : reasonFor(repo, program, inferred, apps)),
  );
  if (reasons.every(Boolean)) return;
  for (const [index, program] of apps.entries()) inferred.stack.leaveOff(program, reasons[index]);
}

/** The members that a plain `pd up` starts. A task or a preset that only extras use waits for those. */
export function startedByDefault({ stack, servers }: Inferred, programs: readonly Program[]): Set<Member> {
  const needed = new Set(programs.flatMap((program) => stack.needsOf(program)));
  const hasClient = (member: Member) =>
    isServer(member) && programs.some(({ dependencies }) => markedBy(member.type, [...dependencies.keys()]));
  // With no application, the compose file is the whole stack.
  const isAll = programs.every(({ container }) => container);
  const roots = [
    ...(isAll
      ? [...programs.filter(({ container }) => !container?.optional), ...servers.filter(({ extra }) => !extra)]
      : []),
    ...programs.filter(
      (program) =>
        !stack.whyExtra(program) &&
        (!program.chore || (!needed.has(program) && stack.needsOf(program).every((need) => !stack.whyExtra(need)))),
    ),
    ...servers.filter((server) => server.wanted && !server.extra && !needed.has(server) && hasClient(server)),
  ];
  return new Set(reachable<Member>(roots, (member) => stack.needsOf(member)));
}
