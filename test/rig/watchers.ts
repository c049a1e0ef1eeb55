import { spawnSync } from 'node:child_process';
import { expect, type TestContext } from 'vitest';
import { eventually, type Sandbox } from './sandbox.ts';

/** A Python that has these modules. Without one the test is skipped, unless REQUIRE_BINARIES is set. */
export function requirePython(skip: TestContext['skip'], modules: string) {
  const python = ['python3', '/usr/bin/python3'].find(
    (name) => spawnSync(name, ['-c', `import ${modules}`]).status === 0,
  );
  if (!python && process.env.REQUIRE_BINARIES) throw new Error(`Python lacks ${modules}, and REQUIRE_BINARIES is set`);
  if (!python) skip(`Python lacks ${modules}`);
  return python;
}

/** A watcher misses a save that comes as it starts. The pauses grow, so that a slow compile gets its turn. */
export function repeatedly(save: () => void) {
  let [due, pause] = [0, 4000];
  return () => {
    if (Date.now() < due) return;
    save();
    due = Date.now() + pause;
    pause *= 2;
  };
}

export interface WatchedApp {
  service: Record<string, unknown>;
  file: string;
  /** It works, though it logs a stack trace. */
  good: string;
  /** It fails with this message. */
  bad(message: string): string;
  /** The watcher itself ends when the first start fails. */
  needsGoodStart?: boolean;
}

/** A JavaScript or TypeScript app, which listens if it has a port. */
export const script = (file: string, service: Record<string, unknown>): WatchedApp => ({
  file,
  service,
  good: `console.error(new Error('only logged'));
setInterval(() => {}, 1000);
if (process.env.PORT) require('node:net').createServer().listen(Number(process.env.PORT), '127.0.0.1');\n`,
  bad: (message) => `throw new Error('${message}');\n`,
});

/** Breaks and mends an app under its watcher, at its start and once it was healthy. */
export async function breakAndMend(box: Sandbox, { service, file, good, bad, needsGoodStart }: WatchedApp) {
  box.config({ app: service, web: box.server({ needs: ['app'] }) });
  let saves = 0;
  const saveUntil = (text: string, expected: object) => {
    const save = repeatedly(() => box.write(file, text + '\n'.repeat(++saves)));
    return eventually(async () => {
      save();
      expect(await box.status()).toMatchObject(expected);
    });
  };

  box.write(file, needsGoodStart ? good : bad('first fault'));
  const up = await box.pd('up --json');
  const { pid } = (await box.status()).app;
  expect(pid, up.output).toBeGreaterThan(0);
  const well = { app: { status: 'healthy', pid, restarts: 0 }, web: { status: 'healthy' } };
  if (needsGoodStart) expect(up.code, up.output).toBe(0);
  else {
    expect(up.code).toBe(1);
    expect(up.json.failures).toMatchObject([
      { reason: expect.stringMatching(/^crashed under .*first fault/), blocks: ['web'] },
    ]);
    expect(up.json.failures[0].hint).not.toMatch(/\$PORT|healthTimeout/);
    await saveUntil(good, well);
  }
  await saveUntil(bad('second fault'), {
    app: { status: 'unhealthy', pid, detail: expect.stringMatching(/^crashed under .*second fault/) },
    web: { status: 'unhealthy', upstream: 'app' },
  });
  expect((await box.pd('health app')).code).toBe(1);
  await saveUntil(good, well);
}
