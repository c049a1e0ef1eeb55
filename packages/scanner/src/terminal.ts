import type { Program } from './model.ts';

/** Tools that are steered by keys, or that ask a question and give up without a terminal. */
const INTERACTIVE =
  /\b((expo|react-native) start|flutter run|shopify (app|theme) dev|convex dev|prisma migrate dev|drizzle-kit push(?!.*--force))\b/;

export function needsTerminal({ cmd, script, framework, fields, container }: Program): boolean {
  if (!cmd || container || fields?.shutdownCmd) return false;
  return INTERACTIVE.test([cmd, script, framework.command].join('\n'));
}
