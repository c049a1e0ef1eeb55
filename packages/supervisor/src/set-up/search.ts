import fs from 'node:fs';
import path from 'node:path';
import { mapWithGlobs, withGlobs } from '@port-daddy/patterns';
import fastGlob from 'fast-glob';
import picomatch from 'picomatch';

type Options = fastGlob.Options & { cwd: string };
type Listed = (error: Error | null, entries: fs.Dirent[]) => void;

/**
 * Runs a search by fast-glob, whose matching cannot be interrupted. So the same globs first meet each listing under a
 * time limit, and one that is too slow fails the search before fast-glob gets to see the names.
 */
export async function search<Result>(
  globs: string[],
  options: Options,
  run: (globs: string[], options: Options) => Promise<Result>,
): Promise<Result> {
  const named = globs.slice(0, 1);
  const matchers = withGlobs(named, () =>
    [
      ...new Set(
        fastGlob.generateTasks(globs, options).flatMap(({ positive, negative }) => [...positive, ...negative]),
      ),
    ].map((glob) => picomatch(glob, { dot: true })),
  );
  let failure: unknown;
  const readdir = (dir: string, _: unknown, done: Listed) =>
    fs.readdir(dir, { withFileTypes: true }, (error, entries) => {
      if (error || failure) return done(error, []);
      const inner = path.relative(options.cwd, dir);
      const tryOut = ({ name }: fs.Dirent) => matchers.filter((matches) => matches(inner ? `${inner}/${name}` : name));
      mapWithGlobs(named, entries, tryOut).then(
        () => done(null, entries),
        (slow) => {
          failure = slow;
          done(null, []);
        },
      );
    });
  const result = await run(globs, { ...options, fs: { readdir: readdir as fastGlob.FileSystemAdapter['readdir'] } });
  if (failure) throw failure;
  return result;
}
