import { markedBy } from '@port-daddy/frameworks';
import { FOR_TESTS, isLocal } from '../model/address.ts';
import { isDatabase } from '../model/infrastructure.ts';
import { isPage } from '../model/pages.ts';
import type { Program } from '../model/program.ts';
import { findInSource } from '../source/source-files.ts';
import { offerLogin } from './logins.ts';
import type { Server } from './server.ts';
import { blank, wireBeside, wireToServer } from './server-wiring.ts';
import type { ProgramSettings } from './settings.ts';
import type { Stack } from './stack.ts';
import { statedConnection } from './stated-connection.ts';
import { knownTo } from './wiring-by-name.ts';
import { writtenConnection } from './written-connection.ts';

/** What these drivers fall back on, for whatever the code does not give them. */
const LIBPQ = ['PGHOST', 'PGPORT', 'PGUSER', 'PGPASSWORD', 'PGDATABASE'];
const LIBPQ_DRIVERS = {
  packages: ['pg', 'postgres', 'pg-promise', 'psycopg*', 'asyncpg', 'github.com/lib/pq', 'github.com/jackc/pgx*'],
};
/** These hand their driver a port of their own. */
const SUPPLIES_A_PORT = { packages: ['sequelize*', '@mikro-orm/*', '@adonisjs/lucid'] };

/** Code that takes its host for granted may still read a port and a login, as `DB_PORT` and `DB_USER`. */
function wireWithoutHost(stack: Stack, program: Program, server: Server, settings: ProgramSettings): void {
  const names = [...settings.mentioned('start-up').keys()].filter((name) => !FOR_TESTS.test(name));
  const isAbout = (name: string) => /^(DB|DATABASE)_/.test(name) || server.type.key.test(name);
  const stem = names
    .filter(isAbout)
    .find((name) => /_(PORT|USER(_?NAME)?)$/.test(name))
    ?.replace(/(PORT|USER(_?NAME)?)$/, '');
  if (stem) wireBeside(stack, program, server, blank(`${stem}HOST`), { form: 'host', host: '' }, knownTo(settings));
}

/**
 * Settles a server that no variable leads a program to. The server then goes where the program looks for it: to the
 * port and the login in its source, or else to the usual port.
 */
export function settleUnwired(stack: Stack, program: Program, server: Server, settings: ProgramSettings): void {
  const { repo, startUp } = settings;
  const { type } = server;
  if (isDatabase(type) && stack.variablesFor(program, server).length === 0)
    wireWithoutHost(stack, program, server, settings);
  // An example may list a port that the code does not read, beside a host that it does.
  const isRead = (name: string) =>
    settings.mentions(name) || !name.endsWith('PORT') || !settings.mentions(name.replace(/PORT$/, 'HOST'));
  const isForCompile = (name: string) => program.settings.some(({ key, forCompile }) => key === name && forCompile);
  const wired = stack.variablesFor(program, server).filter((name) => program.chore || !isForCompile(name));
  const isSteered = wired.some(isRead) || settings.mentions(`PORT_${type.id}`);
  const files = [...startUp, ...(isSteered ? [] : program.sources())];
  const written = (!isSteered && statedConnection(program, type)) || writtenConnection(repo, files, type);
  const byUrl = wired.some((name) => !name.endsWith('PORT'));
  if (written && !byUrl && (!written.host || isLocal(written.host))) {
    offerLogin(server, 'code', written);
    server.passwordless ||= written.passwordless && !isSteered;
  }
  if (isSteered) return;

  const names = [...program.dependencies.keys()];
  if (written?.host && !isLocal(written.host)) {
    const remedy = `Read a variable there, and set it to \${URL_${type.id}} or 127.0.0.1 in "env".`;
    const kind = written.host.includes('.') ? "which is not the stack's" : 'which only a container can reach';
    // Waiting for a container that it cannot reach would only hide this behind the want of an engine.
    if (server.asImage) stack.drop(program, server);
    stack.note(program, `${written.file} names the host "${written.host}", ${kind}. ${remedy}`);
    return;
  }
  // Compose may have a front end wait for a database that it never opens.
  if (isPage(program) && !written && !markedBy(type, names) && !program.uses.has(type.id)) return;
  const takesLibpq = type.id === 'postgres' && markedBy(LIBPQ_DRIVERS, names) && !markedBy(SUPPLIES_A_PORT, names);
  if (takesLibpq && !written?.port && !findInSource(repo, startUp, /\b5432\b/)) {
    const known = { settings: LIBPQ.map(blank), read: () => [] };
    wireToServer(stack, program, server, blank('PGHOST'), { form: 'host', host: '' }, known);
    return;
  }
  const stated = settings.all.find(
    ({ variable, value }) => !variable && type.scheme?.test(value.split('://')[0] ?? ''),
  );
  server.fixed ??= {
    port: written?.port ?? (Number(stated?.value.match(/:(\d{4,5})\b/)?.[1]) || type.port),
    file: written?.file ?? stated?.file,
    for: program,
  };
}
