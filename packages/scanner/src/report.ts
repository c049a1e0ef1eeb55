import { findPreset } from '@port-daddy/presets';
import { compareText } from '@port-daddy/system';
import { containerFields, imageName } from './compose/image-services.ts';
import { unique } from './files/data.ts';
import type { Repository } from './files/repository.ts';
import { isPage } from './model/pages.ts';
import type { Fields, Program } from './model/program.ts';
import type { ScannedService } from './model/scan.ts';
import { containerValues } from './needs/container-needs.ts';
import { expectedFeatures } from './needs/expected-features.ts';
import type { Inferred } from './needs/infer.ts';
import { loginFor, loginOf, settingsOf } from './needs/logins.ts';
import { initText, initVariables, presetOptions } from './needs/preset-options.ts';
import type { Server } from './needs/server.ts';
import type { Member, Refer } from './needs/stack.ts';
import type { Prepared } from './setup/prepare.ts';
import { needsTerminal } from './setup/terminal.ts';
import { speaksHttp } from './source/health-route.ts';

export interface Parts extends Prepared, Pick<Inferred, 'stack' | 'compose' | 'memberOf'> {
  repo: Repository;
  nameOf(member: Member): string;
}

const ifAny = <Item>(items: readonly Item[] | undefined) => (items?.length ? [...items] : undefined);
const referring =
  ({ nameOf }: Parts): Refer =>
  (member, what) =>
    `\${${what}_${nameOf(member)}}`;
const sorted = (env: Record<string, string>) =>
  Object.fromEntries(Object.entries(env).sort(([a], [b]) => compareText(a, b)));
const given = <Values extends object>(values: Values) =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Values;

/** Whether a plain `pd up` leaves a member out, and if so the note that says why. */
function whenStarted(member: Member, { started, stack, nameOf }: Parts): { autostart?: false; notes: string[] } {
  if (started.has(member)) return { notes: [] };
  const why = stack.whyExtra(member);
  const notes = why ? [`Not started by default: ${why}. To start it: pd up ${nameOf(member)}`] : [];
  return { autostart: false, notes };
}

function withoutOwnName(fields: Fields, name: string): Fields {
  return given({ ...fields, aliases: ifAny(fields.aliases?.filter((alias) => alias !== name)) });
}

export function programService(program: Program, parts: Parts): ScannedService {
  const { stack, nameOf } = parts;
  const { dir, framework, cmd, chore, healthTimeout, inputs, once, watch, container } = program;
  const { port, outputs, env, envFiles, notes: own } = stack.decided(program);
  const wired = stack.wiresOf(program).map(([variable, { value }]) => [variable, value(referring(parts))] as const);
  const listens = port !== 'none';
  const { autostart, notes } = whenStarted(program, parts);
  return {
    name: nameOf(program),
    dir,
    framework: framework.id,
    title: program.title ?? framework.title,
    kind: container || program.provides ? 'infra' : listens && isPage(program) ? 'frontend' : 'backend',
    cmd: cmd || undefined,
    cwd: program.cwd ?? dir,
    needs: stack.needsOf(program).map(nameOf).sort(compareText),
    env: sorted({ ...program.given, ...Object.fromEntries(wired), ...env }),
    envFile: ifAny(envFiles),
    tools: parts.tools.own.get(program),
    port: typeof port === 'number' ? port : undefined,
    preferPort: parts.ports.get(program),
    noPort: (!listens && !chore && !container) || undefined,
    task: chore && true,
    tty: needsTerminal(program) || undefined,
    ...{ chore, inputs: ifAny(inputs), outputs, once, watch, autostart },
    healthPath: listens ? program.healthPath : undefined,
    firstRequest:
      listens && !container && program.healthPath !== '/' && !program.lacksPage && speaksHttp(parts.repo, program)
        ? '/'
        : undefined,
    healthTimeout: listens ? healthTimeout : undefined,
    ...withoutOwnName(program.fields ?? {}, nameOf(program)),
    ...(container && given(containerValues(container, parts.compose, parts.memberOf, referring(parts)))),
    notes: unique([...notes, ...own]),
    evidence: [
      ...program.evidence,
      ...stack.reasonsOf(program).map(({ needed, file, why, kept }) => ({
        file,
        finding: kept
          ? `needs ${nameOf(needed)}: ${why}`
          : `does not wait for ${nameOf(needed)}, which would be a cycle`,
      })),
    ],
  };
}

function serverNotes({ fixed, image, containers: [container], asImage }: Server, { nameOf }: Parts): string[] {
  const notes: string[] = [];
  if (!image && !asImage && container?.image && !container.secretImage && !container.context)
    notes.push(`The preset stands in for the image ${container.image}, which takes other settings.`);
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

/** How a server runs: as a preset with what its container does, or as that very container. */
function serverFields(server: Server, parts: Parts): Fields & Pick<ScannedService, 'env'> {
  const { repo, compose, memberOf } = parts;
  const [container] = server.containers;
  if (container && server.asImage) {
    const fields = withoutOwnName(containerFields(repo, container, server.type.port), parts.nameOf(server));
    return { ...fields, ...given(containerValues(container, compose, memberOf, referring(parts))) };
  }
  const users = parts.programs.filter((program) => parts.stack.needsOf(program).includes(server));
  const options = { ...expectedFeatures(repo, server, users), ...presetOptions(repo, server, compose) };
  const scripts = initText(repo, options.init ?? []);
  // An init script that creates a database would fail on one that is there.
  const databases = unique([...server.databases.keys()].map((dir) => loginFor(server, dir).database)).filter(
    (name) => name !== loginOf(server).database && !scripts.includes(name),
  );
  const hasCallers = parts.programs.some((program) => program.container);
  return {
    use: server.type.id,
    image: server.image,
    ...withoutOwnName(
      { ...options, databases: ifAny(databases), aliases: hasCallers ? container?.hosts : undefined },
      parts.nameOf(server),
    ),
    env: { ...initVariables(repo, server, options.init ?? []), ...settingsOf(server) },
  };
}

export function serverService(server: Server, parts: Parts): ScannedService {
  const { type, dir, image, declared, asImage } = server;
  const { autostart, notes } = whenStarted(server, parts);
  const version = image?.match(new RegExp(`^(?:docker\\.[\\w./]+/)?(?:${type.id}|mongo):(\\d+)`))?.[1];
  const user = parts.stack.firstReasonFor(server);
  return {
    name: parts.nameOf(server),
    dir,
    framework: type.id,
    title: asImage
      ? `Image ${imageName(server.containers[0]?.image ?? '')}`
      : [findPreset(type.id)?.title ?? type.id, version].filter(Boolean).join(' '),
    kind: 'infra',
    needs: [],
    ...serverFields(server, parts),
    port: server.fixed?.port,
    preferPort: parts.ports.get(server),
    autostart,
    notes: [...notes, ...serverNotes(server, parts)],
    evidence: declared || !user ? server.evidence : [{ file: user.file, finding: user.why }],
  };
}
