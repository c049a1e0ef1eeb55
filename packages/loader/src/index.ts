// Node's own loaders spend longer on resolving and compiling the chunks than `pd status` spends on its work.
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

type Require = (id: string) => unknown;
type Chunk = (module: { exports: unknown }, require: Require, url: string) => void;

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

function readCache(file: string): Buffer | undefined {
  try {
    return readFileSync(`${file}.cache`);
  } catch {
    return undefined;
  }
}

/**
 * Gives a `require` for the chunks in `dir`, each of which is one function expression. V8 ignores a cache that another
 * version made, and compiles the source instead.
 */
export function chunkLoader(dir: string, url: string, nodeRequire: Require): Require {
  const modules = new Map<string, { exports: unknown }>();
  const require: Require = (id) => {
    if (DEFERRED.test(id)) return deferred(() => nodeRequire(id) as object);
    if (!id.startsWith('./')) return nodeRequire(id);
    let module = modules.get(id);
    if (!module) {
      const filename = `${dir}/chunks/${id.slice(2)}`;
      const chunk: Chunk = new Script(readFileSync(filename, 'utf8'), {
        filename,
        cachedData: readCache(filename),
      }).runInThisContext();
      module = { exports: {} };
      modules.set(id, module);
      chunk(module, require, url);
    }
    return module.exports;
  };
  return require;
}
