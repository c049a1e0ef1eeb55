// Node's own loaders spend longer on resolving and compiling the chunks than `pd status` spends on its work.
import { openSync, readSync } from 'node:fs';
import { Script } from 'node:vm';
import { runtimeStamp } from './runtime-stamp.mjs';

type Require = (id: string) => unknown;
type Chunk = (module: { exports: unknown }, require: Require, url: string) => void;

/** One file that holds every chunk and its code cache. */
export interface Pack {
  /** Named after its content, so that another build never writes into it. */
  file: string;
  /** The `runtimeStamp` of the Node that made the caches. */
  runtime: string;
  /** By name: where the source starts, and the lengths of the source and of the cache that follows it. */
  chunks: Record<string, [start: number, source: number, cache: number]>;
}

/** Slow to load, imported by shared chunks, and unused by most commands. */
const DEFERRED = /^(node:)?(crypto|child_process|dgram)$/;

function deferred(load: () => object): object {
  return new Proxy(
    {},
    {
      get: (_, key) => Reflect.get(load(), key),
      has: (_, key) => key in load(),
      ownKeys: () => Reflect.ownKeys(load()),
      getOwnPropertyDescriptor: (_, key) => ({
        enumerable: true,
        configurable: true,
        get: () => Reflect.get(load(), key),
      }),
    },
  );
}

/** Gives a `require` for the chunks of a pack in `dir`, each of which is one function expression. */
export function chunkLoader(pack: Pack, dir: string, url: string, nodeRequire: Require): Require {
  // It stays open, so that a running process keeps its own code when an upgrade removes the file.
  const descriptor = openSync(`${dir}/${pack.file}`, 'r');
  // This flag has done its work once the heap is there, and a cache is valid only under the default flags.
  if (process.execArgv.some((flag) => flag.startsWith('--max-semi-space-size=')))
    (nodeRequire('node:v8') as typeof import('node:v8')).setFlagsFromString('--max-semi-space-size=0');
  const usesCache = pack.runtime === runtimeStamp();

  const compile = (name: string): Chunk => {
    const place = pack.chunks[name];
    if (!place) throw new Error(`${pack.file} has no chunk ${name}.`);
    const [start, source, cache] = place;
    const bytes = Buffer.allocUnsafeSlow(usesCache ? source + cache : source);
    for (let done = 0; done < bytes.length; ) {
      const count = readSync(descriptor, bytes, done, bytes.length - done, start + done);
      if (count === 0) throw new Error(`${dir}/${pack.file} is cut short. Install Port Daddy again.`);
      done += count;
    }
    return new Script(bytes.toString('utf8', 0, source), {
      filename: `${dir}/chunks/${name}`,
      cachedData: usesCache ? bytes.subarray(source) : undefined,
    }).runInThisContext();
  };

  const modules = new Map<string, { exports: unknown }>();
  const require: Require = (id) => {
    if (DEFERRED.test(id)) return deferred(() => nodeRequire(id) as object);
    if (!id.startsWith('./')) return nodeRequire(id);
    let module = modules.get(id);
    if (!module) {
      const chunk = compile(id.slice(2));
      module = { exports: {} };
      modules.set(id, module);
      chunk(module, require, url);
    }
    return module.exports;
  };
  return require;
}
