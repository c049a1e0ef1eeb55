import v8 from 'node:v8';
import vm from 'node:vm';

const EVERY_MS = 60_000;

/** Health checks leave megabytes of garbage a minute in the old generation, which V8 lets pile up before it collects. */
export function collectGarbageRegularly(): void {
  let collect: (() => void) | undefined;
  setInterval(() => {
    if (!collect) {
      // The flag goes back at once, since the code cache is valid only under the default flags.
      v8.setFlagsFromString('--expose-gc');
      collect = vm.runInNewContext('gc');
      v8.setFlagsFromString('--no-expose-gc');
    }
    collect?.();
  }, EVERY_MS).unref();
}
