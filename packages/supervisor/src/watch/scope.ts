import path from 'node:path';
import picomatch from 'picomatch';

/** What tools install or cache. They are watched only when a glob names them before its first wildcard. */
const SHUNNED = /(^|\/)(node_modules|bower_components|\.git|\.hg|\.svn|\.venv|__pycache__)(\/|$)/;

export const contains = (dir: string, target: string) =>
  target === dir || target.startsWith(dir.endsWith('/') ? dir : `${dir}/`);

/** One glob, cut where its wildcards begin. The tests take a path from `base`. */
interface Part {
  base: string;
  matches(inner: string): boolean;
  mayHoldMatch(inner: string): boolean;
}

const normalise = (glob: string) => path.posix.normalize(glob).replace(/(?<=.)\/$/, '');
/** A folder that matches means everything in it. */
const withContents = (glob: string) => (glob === '' || glob === '.' ? ['**'] : [glob, `${glob}/**`]);

/** For `a/b/c`, the globs `a` and `a/b`. Undefined stands for any folder, from a slash within a group on. */
function leadingGlobs(glob: string): string[] | undefined {
  const count = (text: string, marks: RegExp) => text.match(marks)?.length ?? 0;
  const leading = Array.from(glob.matchAll(/\//g), ({ index }) => glob.slice(0, index));
  return leading.every((text) => count(text, /[{([]/g) === count(text, /[})\]]/g)) ? leading : undefined;
}

function partOf(cwd: string, glob: string): Part {
  const { base, glob: rest } = picomatch.scan(glob, { unescape: true });
  const leading = leadingGlobs(rest);
  return {
    base: path.resolve(cwd, base),
    matches: rest ? picomatch(withContents(rest)) : (inner) => !/(^|\/)\./.test(inner),
    mayHoldMatch: leading ? picomatch([...leading, ...withContents(rest)]) : () => true,
  };
}

/** The files that a `watch` covers, and the folders in which they can be. Paths are absolute. */
export class Scope {
  private readonly parts: Part[];
  private readonly excluded: (file: string) => boolean;

  constructor(
    private readonly cwd: string,
    globs: readonly string[],
  ) {
    const wanted = globs.filter((glob) => !glob.startsWith('!'));
    const unwanted = globs.filter((glob) => glob.startsWith('!')).map((glob) => normalise(glob.slice(1)));
    this.parts = (wanted.length > 0 ? wanted : ['.']).map((glob) => partOf(cwd, normalise(glob)));
    this.excluded = picomatch(unwanted.flatMap(withContents), { dot: true });
  }

  /** From here down, a base that is created later is seen too. */
  get root(): string {
    let root = this.cwd;
    while (!this.parts.every(({ base }) => contains(root, base))) root = path.dirname(root);
    return root;
  }

  /** Whether a glob spells out this folder, on the way to its wildcards. */
  names(dir: string): boolean {
    return this.parts.some(({ base }) => contains(dir, base));
  }

  hasFile(file: string): boolean {
    return this.covers(file, 'matches');
  }

  hasFolder(dir: string): boolean {
    return this.parts.some(({ base }) => base !== dir && contains(dir, base)) || this.covers(dir, 'mayHoldMatch');
  }

  private covers(target: string, test: 'matches' | 'mayHoldMatch'): boolean {
    const isWanted = this.parts.some((part) => {
      if (!contains(part.base, target)) return false;
      const inner = path.relative(part.base, target);
      return inner === '' ? test === 'mayHoldMatch' || part.matches('') : !SHUNNED.test(inner) && part[test](inner);
    });
    return isWanted && !this.excluded(path.relative(this.cwd, target));
  }
}
