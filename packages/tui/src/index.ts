import type { StackViewOptions } from './stack/options.ts';

export { attachTo } from './attach.ts';
export type { StackViewOptions };

/** Shows a stack until the user quits or `signal` aborts. Only this loads ink and React. */
export async function showStack(options: StackViewOptions): Promise<void> {
  await (await import('./yoga.ts')).loadYoga();
  return (await import('./stack/show.ts')).show(options);
}
