import fs from 'node:fs';
import path from 'node:path';
import { errorMessage } from '@port-daddy/system';

export interface FileWatch {
  /** Changes are seen from then on. */
  ready: Promise<void>;
  /** Drops the changes that have not been reported yet. */
  forget(): void;
  close(): void;
}

const QUIET_MS = 200;
const NEVER_WATCHED = /(^|\/)(node_modules|\.git)(\/|$)/;

const contains = (dir: string, target: string) => target === dir || target.startsWith(`${dir}${path.sep}`);

/** Calls `onChange` once a burst of changes to files that match the globs is over. */
export function watchFiles(
  cwd: string,
  globs: string[],
  onChange: (file: string) => void,
  onError: (message: string) => void,
): FileWatch {
  let timer: NodeJS.Timeout | undefined;
  let closed = false;
  const started = (async () => {
    const [{ watch }, { default: picomatch }] = await Promise.all([import('chokidar'), import('picomatch')]);
    // A plain folder name means everything in it.
    const patterns = (list: string[]) =>
      list
        .map((glob) => path.posix.normalize(glob).replace(/\/$/, ''))
        .flatMap((glob) => (glob === '.' ? '**' : [glob, `${glob}/**`]));
    const wanted = globs.filter((glob) => !glob.startsWith('!'));
    const included = patterns(wanted.length > 0 ? wanted : ['.']);
    const excluded = patterns(globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1)));
    const [isIncluded, isExcluded] = [picomatch(included), picomatch(excluded, { dot: true })];
    const bases = included.map((glob) => path.resolve(cwd, picomatch.scan(glob).base));
    const outside = bases.filter((base) => !contains(cwd, base) && fs.existsSync(base));

    // Watching from cwd down to each base also catches a base that is created later.
    const ignored = (target: string) => {
      const base = bases.findLast((dir) => contains(dir, target));
      if (base === undefined) return !bases.some((dir) => contains(target, dir));
      return (
        NEVER_WATCHED.test(path.relative(base, target)) || (target !== cwd && isExcluded(path.relative(cwd, target)))
      );
    };
    const watcher = watch([cwd, ...outside], { ignoreInitial: true, followSymlinks: false, ignored });
    watcher.on('error', (error) => onError(`Its files cannot be watched: ${errorMessage(error)}`));
    watcher.on('all', (event, target) => {
      const file = path.relative(cwd, target);
      if (closed || event.endsWith('Dir') || !isIncluded(file)) return;
      clearTimeout(timer);
      timer = setTimeout(() => onChange(file), QUIET_MS);
    });
    await new Promise<void>((resolve) => watcher.once('ready', resolve));
    return watcher;
  })().catch((error) => void onError(`Its files cannot be watched: ${errorMessage(error)}`));

  return {
    ready: started.then(() => {}),
    forget: () => clearTimeout(timer),
    close() {
      closed = true;
      clearTimeout(timer);
      void started.then((watcher) => watcher?.close());
    },
  };
}
