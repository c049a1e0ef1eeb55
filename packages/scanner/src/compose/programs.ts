import { basename, dirname, isWithin } from '../files/paths.ts';
import type { ComposeService } from '../model/container.ts';
import { programNamed } from '../model/names.ts';
import type { Program } from '../model/program.ts';
import { commandLine } from './service.ts';

const TEST_RUNNER = /(^|[-_])(tests?|e2e|playwright|cypress|sut|lint|k6|old)([-_]|$)/;
export const ONE_SHOT = /migrat|seed|(^|[-_])(init|setup|prestart)([-_]|$)/;
const BACKGROUND = /worker|sidekiq|celery|queue|horizon|schedul|beat|cron/;

function inFolder(service: ComposeService, here: Program[]): Program | undefined {
  const text = `${service.name} ${commandLine(service)}`;
  const byRole = here.find(({ role }) => role && text.includes(role));
  return byRole ?? (BACKGROUND.test(text) ? here.find(({ port }) => port === 'none') : undefined) ?? here[0];
}

/** The program that a compose service runs. Compose often does not name its folder, so several clues are tried. */
export function programOf(service: ComposeService, all: readonly Program[]): Program | undefined {
  const { name, context, dockerfile, image } = service;
  if (TEST_RUNNER.test(name)) return undefined;
  const mounts = service.volumes.flatMap(({ source, isPath }) => (isPath && source) || []);
  const programs = all.filter(({ chore }) => Boolean(chore) === ONE_SHOT.test(name));
  const at = (dir?: string) => programs.filter((program) => program.dir === dir);
  const named = (among: Program[], exactly: boolean) => {
    const fromFile = basename(dockerfile ?? '').replace(/[._-]?Dockerfile[._-]?/i, '');
    const names = [name, ...service.hosts, fromFile, basename(image ?? '').split(':')[0] ?? ''];
    return names.map((candidate) => programNamed(candidate, among, exactly)).find(Boolean);
  };

  for (const dir of [dockerfile && dirname(dockerfile), context, ...mounts]) {
    if (!dir || dir === '.') continue;
    const below = programs.filter((program) => isWithin(program.dir, dir));
    const found =
      named(below, true) ??
      inFolder(service, at(dir)) ??
      (dir === context || dir === dirname(dockerfile ?? '')
        ? below.length === 1
          ? below[0]
          : named(below, false)
        : undefined);
    if (found) return found;
  }
  const fromRoot = context === '.' || mounts.includes('.');
  // An image with no owner is a public one, which merely shares a word with a folder.
  const isPublic = !context && !fromRoot && /^(nginx|traefik|caddy|adminer|haproxy|envoy)/.test(basename(image ?? ''));
  // A one-shot image of its own is no task of an application, whatever folder it mounts.
  if (
    isPublic ||
    (ONE_SHOT.test(name) && !context && !fromRoot) ||
    (context && !fromRoot && !programs.some(({ dir }) => isWithin(dir, context)))
  )
    return undefined;
  return (
    named(programs, true) ??
    (fromRoot && BACKGROUND.test(name) ? inFolder(service, at('.')) : undefined) ??
    named(programs, false) ??
    (fromRoot ? inFolder(service, at('.')) : undefined)
  );
}
