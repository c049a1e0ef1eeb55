import fs from 'node:fs/promises';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { mapWithGlobs, withGlobs } from '@port-daddy/patterns';
import fastGlob from 'fast-glob';
import picomatch from 'picomatch';
import { filesByListing } from './listing.ts';
import { search } from './search.ts';

const NEVER_ENTERED = ['node_modules', '.git', '.venv'];
/** A link is not followed into a folder, since it can lead in a circle. */
const WALK = { dot: true, onlyFiles: false, markDirectories: true, followSymbolicLinks: false, suppressErrors: true };

/** A glob, cut where its wildcards begin. With no `rest` it is a plain path. */
interface Pattern {
  /** Absolute. */
  base: string;
  rest: string;
}

const exists = (target: string) => fs.stat(target).catch(() => undefined);

/** `target` as seen from `dir`, or undefined when it lies outside. */
function within(dir: string, target: string): string | undefined {
  if (target === dir) return '';
  const prefix = dir.endsWith('/') ? dir : `${dir}/`;
  return target.startsWith(prefix) ? target.slice(prefix.length) : undefined;
}

async function parse(cwd: string, text: string): Promise<Pattern> {
  const glob = path.posix.normalize(text).replace(/(?<=.)\/$/, '');
  const { base, glob: rest } = picomatch.scan(glob, { unescape: true });
  // Names such as app/[id] and app/(shop) are common, and mean themselves.
  if (!rest || (await exists(path.resolve(cwd, glob))))
    return { base: path.resolve(cwd, rest ? glob : base), rest: '' };
  return { base: path.resolve(cwd, base), rest };
}

/** What matches, and everything in a folder that does. */
const withContents = (rest: string) => (rest ? [rest, `${rest}/**`] : ['**']);

/** Paths that a set of patterns covers. */
class Cover {
  private readonly tests: ((target: string) => boolean)[];

  constructor(private readonly patterns: Pattern[]) {
    this.tests = patterns.map(({ base, rest }) => {
      const matches = rest ? withGlobs([rest], () => picomatch(withContents(rest), { dot: true })) : () => true;
      return (target) => {
        // A leading ** means "anywhere", also in the folders that another glob reaches through "..".
        const inner = within(base, target) ?? (rest.startsWith('**/') ? fromParent(base, target) : undefined);
        return inner !== undefined && matches(inner);
      };
    });
  }

  has(target: string): boolean {
    return withGlobs(this.globs, () => this.covers(target));
  }

  async without(targets: string[]): Promise<string[]> {
    const covered = await mapWithGlobs(this.globs, targets, (target) => this.covers(target));
    return targets.filter((_, index) => !covered[index]);
  }

  /** The part of it that a walk from `dir` can leave out. */
  below(dir: string): string[] {
    return this.patterns.flatMap(({ base, rest }) => {
      const inner = within(dir, base);
      if (inner === undefined) return rest.startsWith('**/') ? rest : [];
      return [inner && fastGlob.escapePath(inner), rest].filter(Boolean).join('/') || [];
    });
  }

  private get globs(): string[] {
    return this.patterns.flatMap(({ rest }) => rest || []);
  }

  private covers(target: string): boolean {
    return this.tests.some((test) => test(target));
  }
}

const fromParent = (base: string, target: string) => path.relative(base, target).replace(/^(\.\.\/)+/, '');

async function split(cwd: string, globs: readonly string[]): Promise<{ wanted: string[]; excluded: Pattern[] }> {
  const negated = globs.filter((glob) => glob.startsWith('!'));
  return {
    wanted: globs.filter((glob) => !glob.startsWith('!')),
    excluded: await Promise.all(negated.map((glob) => parse(cwd, glob.slice(1)))),
  };
}

function walkOptions({ base, rest }: Pattern, excluded: Cover) {
  const shunned = NEVER_ENTERED.filter((name) => !rest.split('/').includes(name)).map((name) => `**/${name}`);
  return { ...WALK, cwd: base, ignore: [...shunned, ...excluded.below(base)] };
}

async function filesOf(pattern: Pattern, excluded: Cover): Promise<string[]> {
  const stat = await exists(pattern.base);
  if (!stat?.isDirectory()) return stat && !pattern.rest && !excluded.has(pattern.base) ? [pattern.base] : [];
  const listed = await filesByListing(pattern.base, pattern.rest, NEVER_ENTERED);
  if (listed) return excluded.without(listed);
  const found = await search(withContents(pattern.rest), walkOptions(pattern, excluded), fastGlob);
  return excluded.without(
    found.filter((entry) => !entry.endsWith('/')).map((entry) => path.resolve(pattern.base, entry)),
  );
}

/**
 * The files that a task reads. Its outputs are left out of a wider input, as are SQLite's side files. An input that is
 * itself within an output is one that the task rewrites, so `rewritten` asks for those alone.
 */
export async function inputFiles(
  cwd: string,
  { inputs, outputs }: { inputs: readonly string[]; outputs: readonly string[] },
  rewritten: boolean,
): Promise<string[]> {
  const { wanted, excluded } = await split(cwd, inputs);
  if (inputs.length > 0 && wanted.length === 0) wanted.push('.');
  const made = await Promise.all((await split(cwd, outputs)).wanted.map((glob) => parse(cwd, glob)));
  const sideFiles = made.flatMap(({ base, rest }) =>
    rest ? [] : ['-journal', '-wal', '-shm'].map((ending) => ({ base: base + ending, rest })),
  );
  const isMade = new Cover(made);
  const left = new Cover(rewritten ? excluded : [...excluded, ...made, ...sideFiles]);
  const lists = await Promise.all(
    wanted.map(async (glob) => {
      const pattern = await parse(cwd, glob);
      const isOutput = isMade.has(pattern.base) || made.some((output) => isDeepStrictEqual(output, pattern));
      return isOutput === rewritten ? filesOf(pattern, left) : [];
    }),
  );
  return [...new Set(lists.flat())].sort();
}

async function matchesAnything(pattern: Pattern, excluded: Cover): Promise<boolean> {
  if (!pattern.rest) return (await exists(pattern.base)) !== undefined;
  return search([pattern.rest], walkOptions(pattern, excluded), async (globs, options) => {
    for await (const entry of fastGlob.stream(globs, options))
      if (!excluded.has(path.resolve(pattern.base, String(entry)))) return true;
    return false;
  });
}

/** For each output, whether anything matches it. */
export async function findOutputs(cwd: string, outputs: readonly string[]): Promise<Map<string, boolean>> {
  const { wanted, excluded } = await split(cwd, outputs);
  const left = new Cover(excluded);
  const found = wanted.map(async (glob) => [glob, await matchesAnything(await parse(cwd, glob), left)] as const);
  return new Map(await Promise.all(found));
}
