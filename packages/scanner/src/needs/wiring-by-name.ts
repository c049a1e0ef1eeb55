import { customarySettings } from '../ecosystems/all.ts';
import type { Address } from '../model/address.ts';
import { addressOf, FOR_TESTS } from '../model/address.ts';
import type { Infrastructure } from '../model/infrastructure.ts';
import { infrastructure, isDatabase } from '../model/infrastructure.ts';
import type { Program } from '../model/program.ts';
import { isMissed } from '../source/environment.ts';
import { findInSource } from '../source/source-files.ts';
import type { Server } from './server.ts';
import { blank, type Known, wireToServer } from './server-wiring.ts';
import type { ProgramSettings } from './settings.ts';
import type { Stack } from './stack.ts';

export function knownTo(settings: ProgramSettings): Known {
  return {
    settings: settings.all,
    own: settings.own,
    read: () => [...settings.mentioned('everywhere').keys()],
    appendsTo: (variable) =>
      /^\w+$/.test(variable) &&
      findInSource(settings.repo, settings.startUp, new RegExp(`\\b${variable}(\\}| *\\+ *["'])/`)) !== undefined,
  };
}

/** The form of address that a variable's name asks for, if it is about this kind of server at all. */
function formOf(
  name: string,
  { id, variables, key, family, preset: { kind } }: Infrastructure,
): Address['form'] | undefined {
  if (FOR_TESTS.test(name) || /DEFAULT|UPSTASH|REPLICA/.test(name)) return undefined;
  const isAnothers =
    !key.test(name) &&
    infrastructure.some(
      (other) =>
        !other.standIn &&
        other.key.test(name) &&
        !(family && other.family && /MYSQL|MARIADB/.test(name) && id !== 'postgres'),
    );
  if (isAnothers) return undefined;
  const urls = id === 'mongodb' ? [...variables, 'DATABASE_URL'] : variables;
  if (urls.some((variable) => `_${name}`.endsWith(`_${variable}`))) return 'url';
  if (!key.test(name) && !(kind && /(^|_)(DB|DATABASE)_/.test(name))) return undefined;
  if (/(?<!V)HOST$|^POSTGRES_SERVER$/.test(name)) return 'host';
  if (kind && /_(UR[LI]|CONN(ECT)?|CONN\w*_STR|STRING)$/.test(name) && !/AUTH|TOKEN|API|ADMIN|DATA_/.test(name))
    return 'url';
  if (/_(CONNECTION_STRING|DSN|URL_(NON_POOLING|(?!TOKEN|KEY|SECRET|SSL|FILE|HOST)[A-Z]+))$/.test(name)) return 'url';
  return /_ADDR(ESS)?$/.test(name) ? 'host:port' : undefined;
}

/** Wires the variables that have no example value to a preset, going by their names. */
export function wireByName(stack: Stack, program: Program, server: Server, settings: ProgramSettings): void {
  const { type } = server;
  const set = (name: string, form: Address['form']) =>
    wireToServer(stack, program, server, blank(name), { form, host: '' }, knownTo(settings));
  const isSteerable = (name: string) => !settings.all.some(({ key, variable }) => key === name && !variable);
  // A migration may read a variable of its own, and must not be left to find it in a personal .env.
  const isDone = () => stack.variablesFor(program, server).length > 0 && !program.chore;

  const schema = program.schemas.findLast(({ database }) => database === type.id);
  for (const name of schema?.variables ?? []) set(name, 'url');
  // An example may have a blank, or words such as "your-database-url".
  for (const setting of settings.all) {
    const isUnset = !setting.value || (!addressOf(setting, settings.all) && !setting.value.startsWith('file:'));
    if (
      setting.variable &&
      isUnset &&
      formOf(setting.key, type) === 'url' &&
      (type.variables.includes(setting.key) || !isDone())
    )
      set(setting.key, 'url');
  }

  const customs = isDone() ? [] : customarySettings(program, type.id);
  const address = customs[0] && addressOf(customs[0], customs);
  if (customs[0] && address)
    wireToServer(stack, program, server, customs[0], address, { settings: customs, read: () => [] });

  for (const reach of ['start-up', 'everywhere'] as const) {
    for (const name of isDone() ? [] : settings.mentioned(reach).keys()) {
      const form = formOf(name, type);
      if (form && isSteerable(name)) set(name, form);
    }
  }
  // An example or a container may name other variables than those that the source has come to read.
  for (const [name, read] of isDatabase(type) ? settings.environment() : []) {
    const form = formOf(name, type);
    const isStated = settings.all.some(({ key, value }) => key === name && value);
    if (form && form !== 'host:port' && isMissed(read) && !isStated && isSteerable(name)) set(name, form);
  }
}
