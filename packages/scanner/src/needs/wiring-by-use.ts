import { unique } from '../files/data.ts';
import { FOR_TESTS } from '../model/address.ts';
import type { Program } from '../model/program.ts';
import { developmentCode } from '../source/source-files.ts';
import { loginFor, offerLogin } from './logins.ts';
import type { Server } from './server.ts';
import { blank, wireToServer } from './server-wiring.ts';
import type { ProgramSettings } from './settings.ts';
import type { Wire } from './stack.ts';
import { isServer, type Stack } from './stack.ts';
import { knownTo } from './wiring-by-name.ts';

/** Reads a variable, whose name it captures. */
const READ = `(?:\\w+\\(\\s*)?(?:\`\\$\\{)?(?:[\\w.]*\\benv[?!]?\\.([A-Za-z_]\\w*)|[\\w.]*(?:[eE]nv|[cC]onfig)[\\w.]*(?:<\\w+>)?[[(]["']([A-Z]\\w*)["'])`;
/** Calls and keys that take a whole address, by the kind of database. */
const TAKES_URL = {
  documents:
    '(?:mongoose\\s*\\.(?:connect|createConnection)|\\w*(?:Mongo|Motor)Client(?:\\.connect)?|MongooseModule\\.forRoot|ApplyURI)\\(',
  sql: '(?:\\bconnectionString:|\\b(?:postgres|drizzle|pgp|create_(?:async_)?engine|createPool|createConnection)\\(|\\bsqlx?\\.(?:Open|Connect)\\("\\w+",|\\bpgx(?:pool)?\\.(?:New|Connect)\\([\\w.()]+,|\\b(?:postgres|mysql)\\.Open\\()',
};
const FIELDS = {
  host: 'host|hostname',
  port: 'port',
  user: 'user|username',
  password: 'password|passwd',
  database: 'database|dbname',
  dialect: 'dialect',
};
const IN_ORDER = new RegExp(`new Sequelize\\(\\s*${READ}[^,]*,\\s*${READ}[^,]*,\\s*${READ}`);

type Field = keyof typeof FIELDS;

/** The variable that follows `before`, there or by way of a constant. */
function variableAfter(before: string, around: string, source: string): string | undefined {
  const [, ...direct] = around.match(new RegExp(`${before}\\s*${READ}`)) ?? [];
  if (direct.some(Boolean)) return direct.find(Boolean);
  const constant = around.match(new RegExp(`${before}\\s*(\\w+)\\s*[,)!\\n]`))?.[1];
  if (!constant) return undefined;
  const [, ...defined] = source.match(new RegExp(`\\b${constant}(?:: *\\w+)? *:?= *${READ}`)) ?? [];
  const isTaken = new RegExp(`\\b${constant}\\b[^{}]*\\} = process\\.env`).test(source);
  return defined.find(Boolean) ?? (isTaken ? constant : undefined);
}

/** The variables that fill the fields of a connection. */
function fieldVariables(source: string): Partial<Record<Field, string>> {
  const ordered = source.match(IN_ORDER);
  const at = ordered?.index ?? source.search(new RegExp(`\\b(?:${FIELDS.database})["']? *[:=]\\s*${READ}`));
  if (at < 0) return {};
  const before = ordered
    ? ''
    : (source
        .slice(Math.max(0, at - 400), at)
        .split(/[{(]\s*\n|\n\n/)
        .at(-1) ?? '');
  const around = before + (source.slice(at, at + 500).split(/\n\s*[})]/)[0] ?? '');
  const named = Object.entries(FIELDS).map(([field, keys]) => [
    field,
    variableAfter(`\\b(?:${keys})["']? *[:=]`, around, source),
  ]);
  const [database, user, password] = ordered?.slice(1).filter(Boolean) ?? [];
  return { ...Object.fromEntries(named), ...(ordered && { database, user, password }) };
}

/** Wires the variables that the source hands to a database's driver, whatever their names. */
export function wireByUse(stack: Stack, program: Program, server: Server, settings: ProgramSettings): void {
  const { kind } = server.type.preset;
  const rivals = stack.needsOf(program).filter((other) => isServer(other) && other.type.preset.kind === kind);
  if (!kind || rivals.length > 1) return;
  const set = (name: string | undefined, value: Wire) => {
    if (name && !FOR_TESTS.test(name)) stack.wire(program, name, server, value);
  };
  for (const file of unique([...settings.environment().values()].map((read) => read.file))) {
    const source = developmentCode(settings.repo, file);
    const url = variableAfter(TAKES_URL[kind], source, source);
    if (url && stack.variablesFor(program, server).length === 0 && !FOR_TESTS.test(url))
      wireToServer(stack, program, server, blank(url), { form: 'url', host: '' }, knownTo(settings));
    const fields = kind === 'sql' ? fieldVariables(source) : {};
    if (!fields.user && !fields.host) continue;
    const stated = (field: Field) => settings.all.find(({ key, secret }) => key === fields[field] && !secret)?.value;
    if (!/\.[a-z]/.test(stated('host') ?? ''))
      offerLogin(server, 'example', {
        user: stated('user'),
        password: stated('password'),
        database: stated('database'),
      });
    if (!stated('dialect')) set(fields.dialect, () => server.type.id);
    set(fields.host, () => '127.0.0.1');
    set(fields.port, (refer) => refer(server, 'PORT'));
    for (const field of ['user', 'password', 'database'] as const)
      set(fields[field], () => loginFor(server, program.dir)[field]);
  }
}
