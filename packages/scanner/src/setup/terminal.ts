import type { Program } from '../model/program.ts';
import { schemaTools } from '../schemas/all.ts';

/** Tools that are steered by keys, or that ask a question and give up without a terminal. */
const INTERACTIVE = /\b((expo|react-native) start|flutter run|shopify (app|theme) dev|convex dev)\b/;

export function needsTerminal({ cmd, script, framework, fields, container }: Program): boolean {
  if (!cmd || container || fields?.shutdownCmd) return false;
  const text = [cmd, script, framework.command].join('\n');
  return INTERACTIVE.test(text) || schemaTools.some(({ asks }) => asks?.test(text));
}
