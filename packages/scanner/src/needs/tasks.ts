import { markedBy } from '../frameworks/framework.ts';
import type { Program } from '../model.ts';
import { EMBEDDED_DATABASE, infrastructure } from './infrastructure.ts';
import type { ProgramSettings } from './settings.ts';
import { isServer, type Stack } from './stack.ts';

const DATABASES = infrastructure.filter(({ family, id }) => family || id === 'mongodb');

function databasesOf(stack: Stack, program: Program) {
  return stack
    .needsOf(program)
    .filter(isServer)
    .filter(({ type }) => DATABASES.includes(type));
}

/** A migration must reach the stack's own database or an embedded one, and never what a personal `.env` names. */
export function isSafeTask(stack: Stack, task: Program, settings?: ProgramSettings): boolean {
  if (!task.onlyIfWired) return true;
  const databases = databasesOf(stack, task);
  if (databases.length > 0) return !task.guessed;
  const names = [...task.dependencies.keys()];
  // libSQL opens a file or a hosted database, as its URL says.
  const variables = [...(settings?.mentioned('everywhere').keys() ?? [])];
  if (
    names.some((name) => name.includes('libsql')) &&
    variables.some((name) => /TURSO|(DATABASE|DB|SQL)_(URL|AUTH)/.test(name))
  )
    return false;
  return (
    (task.uses.has('sqlite') || Boolean(markedBy(EMBEDDED_DATABASE, names))) &&
    !DATABASES.some((type) => markedBy(type, names))
  );
}

/** Makes the users of a migration's database wait for it. */
export function needTask(stack: Stack, task: Program, programs: readonly Program[]): void {
  const databases = databasesOf(stack, task);
  const embedded = (program: Program) => markedBy(EMBEDDED_DATABASE, [...program.dependencies.keys()]);
  const sharesStore = (program: Program) =>
    databases.length > 0
      ? databasesOf(stack, program).some((server) => databases.includes(server))
      : embedded(program) || program.libraries.some((dir) => task.libraries.includes(dir));
  for (const program of programs) {
    if (program.task || program.framework.type === 'browser') continue;
    const uses =
      program.dir === task.dir || program.libraries.includes(task.dir) || (!task.role && sharesStore(program));
    if (uses) stack.need(program, task, task.evidence[0]?.file ?? task.dir, 'it prepares the database');
  }
}
