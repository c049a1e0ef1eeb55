import type { Program, Setting } from '../model.ts';
import { type Address, addressOf, FOR_TESTS } from './address.ts';
import { customarySettings } from './customary-settings.ts';
import type { Infrastructure } from './infrastructure.ts';
import { wireToServer } from './server-wiring.ts';
import type { Server } from './servers.ts';
import type { ProgramSettings } from './settings.ts';
import type { Stack } from './stack.ts';

/** Most PostgreSQL drivers fall back on these. */
const LIBPQ = ['PGHOST', 'PGPORT', 'PGUSER', 'PGPASSWORD', 'PGDATABASE'];

const blank = (key: string): Setting => ({ key, variable: key, value: '', file: '' });

/** The form of address that a variable's name asks for, if it is about this kind of server at all. */
function formOf(name: string, { id, variables, key, family }: Infrastructure): Address['form'] | undefined {
  if (FOR_TESTS.test(name) || name.includes('DEFAULT')) return undefined;
  const urls = id === 'mongodb' ? [...variables, 'DATABASE_URL'] : variables;
  if (urls.some((variable) => `_${name}`.endsWith(`_${variable}`))) return 'url';
  if (!key.test(name) && !(family && /^(DB|DATABASE)_/.test(name))) return undefined;
  if (name.endsWith('HOST')) return 'host';
  return /_ADDR(ESS)?$/.test(name) ? 'host:port' : undefined;
}

/** Wires the variables that have no example value to a preset, going by their names. */
export function wireByName(stack: Stack, program: Program, server: Server, settings: ProgramSettings): void {
  const { type } = server;
  const set = (name: string, form: Address['form'], others: string[] = []) =>
    wireToServer(stack, program, server, blank(name), { form, host: '' }, [...settings.all, ...others.map(blank)]);
  // A migration may read a variable of its own, and must not be left to find it in a personal .env.
  const isDone = () => stack.isWired(program, server) && !program.task;

  const schema = program.uses.get(type.id);
  if (schema?.endsWith('.prisma')) for (const name of settings.inPrismaSchema(schema)) set(name, 'url');
  for (const { key, value } of settings.all) if (!value && type.variables.includes(key)) set(key, 'url');

  const customs = isDone() ? [] : customarySettings(program.framework.id, type.id);
  const address = customs[0] && addressOf(customs[0], customs);
  if (customs[0] && address) wireToServer(stack, program, server, customs[0], address, customs);

  for (const reach of ['start-up', 'everywhere'] as const) {
    const names = isDone() ? [] : [...settings.mentioned(reach).keys()];
    for (const name of names) {
      const form = formOf(name, type);
      if (form) set(name, form, names);
    }
  }

  const [likeliest] = type.variables;
  if (stack.isWired(program, server) || !likeliest || settings.mentions(`PORT_${type.id}`)) return;
  set(likeliest, 'url');
  if (type.id === 'postgres') set('PGHOST', 'host', LIBPQ);
  program.guessed = true;
  program.notes.push(`No variable for ${type.id} was found, so ${likeliest} is a guess.`);
}
