import { test as base } from 'vitest';
import { Sandbox } from './sandbox.ts';

export { isListening, isRoot, isRunning, processesMentioning, requireBinary } from './machine.ts';
export { eventually, PD, REPOSITORY, Sandbox } from './sandbox.ts';

/** A test that takes `{ box }` gets a sandbox of its own, which is stopped and checked for strays afterwards. */
export const test = base.extend<{ box: Sandbox }>({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
  box: async ({}, use) => {
    const box = await Sandbox.create();
    await use(box);
    await box.dispose();
  },
});
