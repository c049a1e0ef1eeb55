import { markedBy } from '@port-daddy/frameworks';
import { packagesOf } from '../ecosystems/node/packages.ts';
import { excludingWorkspace } from '../ecosystems/node/workspaces.ts';
import { oneOf, reachable } from '../files/data.ts';
import { basename } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import type { Inferred } from '../needs/infer.ts';
import { isServer, type Member } from '../needs/stack.ts';
import { isJavaScript } from './installs.ts';

const DOCS_TOOLS = { packages: ['@astrojs/starlight', 'nextra', 'fumadocs-*', '@docusaurus/core', 'docus'] };
const BY_FRAMEWORK: [RegExp, string][] = [
  [oneOf('docusaurus vitepress vuepress mkdocs'), 'it is documentation'],
  [oneOf('storybook'), 'it is a Storybook'],
  [oneOf('expo'), 'it is a mobile app'],
];
const BY_FOLDER: [RegExp, string][] = [
  [/(^|[-_])(docs?|documentation|handbook)($|[-_]site$)/i, 'it is documentation'],
  [/(^|[-_.])(install(er)?|setup|wizard)$/i, 'it is an installer'],
];
const MARKETING = /(^|[-_])(marketing|landing(-?page)?|website|www|homepage|blog)($|[-_]site$)/i;

function reasonFor(
  repo: Repository,
  program: Program,
  { settingsOf }: Inferred,
  apps: readonly Program[],
): string | undefined {
  const { dir, framework, unbuilt } = program;
  const found = isJavaScript(repo, program) ? packagesOf(repo).in(dir) : undefined;
  const named =
    BY_FRAMEWORK.find(([ids]) => ids.test(framework.id)) ?? BY_FOLDER.find(([name]) => name.test(basename(dir)));
  if (named) return named[1];
  const hasOtherPage = apps.some(
    (other) =>
      other.dir !== dir &&
      /browser|fullstack/.test(other.framework.type) &&
      !MARKETING.test(basename(other.dir)) &&
      !/doc/.test(other.dir),
  );
  if (MARKETING.test(basename(dir)) && hasOtherPage && framework.type !== 'server') return 'it is a marketing site';
  if (found && hasOtherPage && markedBy(DOCS_TOOLS, found.installed) && !/^(web|app)$/.test(basename(dir)))
    return 'it is documentation';
  if (found && dir !== '.' && repo.hasFolder(`${dir}/src-tauri`)) return 'it is a desktop app';
  if (/(^|\/)src-tauri$/.test(dir)) return 'it is a desktop app';
  // Where every application has a profile, the profile only keeps them apart from the databases.
  const isProfiled = (app: Program) =>
    settingsOf(app).containers.length > 0 && settingsOf(app).containers.every(({ optional }) => optional);
  if (isProfiled(program) && apps.some((other) => settingsOf(other).containers.length > 0 && !isProfiled(other)))
    return 'compose has it in a profile';
  if (found && /"https?:\/\/localhost/.test(JSON.stringify(found.manifest.dependencies ?? '')))
    return 'it installs a package from a running service';
  const workspace = found && excludingWorkspace(repo, dir);
  if (workspace && apps.some((other) => isJavaScript(repo, other) && !excludingWorkspace(repo, other.dir)))
    return 'it is outside the workspace';
  const isPlainService =
    found?.scripts.build && (found.scripts.dev || /(^|\/)(apps\/|services\/|(api|server|backend)$)/.test(dir));
  return unbuilt && !isPlainService ? `it runs ${unbuilt}, which is not built` : undefined;
}

/** Marks the programs that few people want at every start. One that another needs still starts, and so is none. */
export function markExtras(repo: Repository, inferred: Inferred): void {
  const apps = inferred.programs.filter(({ chore }) => !chore);
  // What another runner starts is wanted, whatever it looks like.
  const reasons = apps.map(
    (program) => program.extra ?? (program.label ? undefined : reasonFor(repo, program, inferred, apps)),
  );
  if (reasons.every(Boolean)) return;
  for (const [index, program] of apps.entries()) program.extra = reasons[index];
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
        !program.extra &&
        (!program.chore || (!needed.has(program) && stack.needsOf(program).every((need) => !need.extra))),
    ),
    ...servers.filter((server) => server.wanted && !server.extra && !needed.has(server) && hasClient(server)),
  ];
  return new Set(reachable<Member>(roots, (member) => stack.needsOf(member)));
}
