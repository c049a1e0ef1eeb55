// psql.mjs TOOL ARGUMENT...: as much of psql, createdb and pg_isready as init files use, for a PostgreSQL that came without
// them. It talks only to the server of a first start, which trusts its socket. It refuses what it does not know.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { parseArgs } from 'node:util';

/** Texts are held as one character for each byte, so that a dump in any encoding passes through unchanged. */
const BYTES = 'latin1';
const TOKEN =
  /--[^\n]*|\/\*|[eE]'[^'\\]*(?:(?:\\[\s\S]|'')[^'\\]*)*'|'[^']*'|"[^"]*"|\$(?:[A-Za-z_]\w*)?\$|::|:(?:\w+|'\w+'|"\w+")|\\[^\n]*|[\w\x80-\xff][\w$\x80-\xff]*|[\s\S]/y;
const HARMLESS = /^(restrict|unrestrict|timing|pset|x|l|list|d[a-zA-Z+]*|conninfo)$/;

class SqlError extends Error {}

/** @param {string} text */
const bytes = (text) => Buffer.from(text).toString(BYTES);
/** @param {string} text */
const readable = (text) => Buffer.from(text, BYTES).toString();
/** @type {(text: string, mark: string) => string} */
const quote = (text, mark) => mark + text.replaceAll(mark, mark + mark) + mark;
/** @param {string} what */
const unsupported = (what) =>
  new Error(
    `${what} needs the real psql, which embedded PostgreSQL lacks. Take it out, or install PostgreSQL or Docker.`,
  );

class Connection {
  pending = Buffer.alloc(0);

  /**
   * @param {string} user
   * @param {string} database
   */
  constructor(user, database) {
    this.user = user;
    this.database = database;
    this.socket = net.connect(path.join(process.env.PGHOST ?? '', `.s.PGSQL.${process.env.PGPORT}`));
    this.chunks = this.socket[Symbol.asyncIterator]();
  }

  async open() {
    await once(this.socket, 'connect');
    this.send('', `\0\x03\0\0user\0${this.user}\0database\0${this.database}\0\0`);
    await this.results(() => '').catch((error) => Promise.reject(new Error(error.message)));
    return this;
  }

  /** @type {(type: string, body?: string) => void} */
  send(type, body = '') {
    const message = Buffer.from(`${type}....${body}`, BYTES);
    message.writeInt32BE(body.length + 4, type.length);
    this.socket.write(message);
  }

  async receive() {
    while (this.pending.length < 5 || this.pending.length <= this.pending.readInt32BE(1)) {
      const { value } = await this.chunks.next();
      if (!value) throw new Error('the server closed the connection');
      this.pending = Buffer.concat([this.pending, value]);
    }
    const message = this.pending.subarray(0, 1 + this.pending.readInt32BE(1));
    this.pending = this.pending.subarray(message.length);
    return { type: message.toString(BYTES, 0, 1), body: message.subarray(5) };
  }

  /**
   * Reads up to the next prompt, and gives the rows.
   * @param {() => string} copyData
   */
  async results(copyData) {
    const rows = [];
    let failure;
    for (let { type, body } = await this.receive(); type !== 'Z'; { type, body } = await this.receive()) {
      if (type === 'D') rows.push(columns(body));
      else if (type === 'd') process.stdout.write(body);
      else if (type === 'G') {
        const data = copyData();
        for (let at = 0; at < data.length; at += 1 << 20) this.send('d', data.slice(at, at + (1 << 20)));
        this.send('c');
      } else if (type === 'E' || type === 'N') {
        const fields = new Map(
          body
            .toString()
            .split('\0')
            .map((field) => [field[0], field.slice(1)]),
        );
        const text = [`${fields.get('S')}: ${fields.get('M')}`, fields.get('D'), fields.get('H')]
          .filter(Boolean)
          .join(' ');
        if (type === 'N') console.error(text);
        else if (fields.get('V') === 'FATAL') throw new Error(text);
        else failure = new SqlError(text);
      }
    }
    if (failure) throw failure;
    return rows;
  }

  /** @param {string} sql */
  query(sql, copyData = () => '') {
    this.send('Q', `${sql}\0`);
    return this.results(copyData);
  }

  /** Waits for the server to let go, since a database that is in use cannot be dropped or copied. */
  async close() {
    this.send('X');
    while (!(await this.chunks.next()).done);
  }
}

/** @param {Buffer} row */
function columns(row) {
  const values = [];
  for (let at = 2; at < row.length; ) {
    const length = Math.max(row.readInt32BE(at), 0);
    values.push(row.toString(BYTES, at + 4, at + 4 + length));
    at += 4 + length;
  }
  return values;
}

/** @type {(text: string, from: number) => number} */
function commentEnd(text, from) {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = from;
  for (let depth = 1; depth > 0; ) {
    const mark = marks.exec(text);
    if (!mark) return text.length;
    depth += mark[0] === '/*' ? 1 : -1;
  }
  return marks.lastIndex;
}

class Session {
  /** @type {Map<string, string>} */
  variables = new Map();
  previous = '';

  /** @param {Connection} connection */
  constructor(connection) {
    this.connection = connection;
  }

  /** @param {string} token */
  substitute(token) {
    const [, mark, name = ''] = token.match(/^:(['"]?)(\w+)/) ?? [];
    const value = this.variables.get(name);
    if (value === undefined) return token;
    return mark ? quote(value, mark) : value;
  }

  /** @type {(sql: string, copyData?: () => string) => Promise<void>} */
  async execute(sql, copyData) {
    if (!sql.trim()) return;
    this.previous = sql;
    for (const row of await this.connection.query(sql, copyData)) console.log(readable(row.join('|')));
  }

  /** @param {string} file */
  runFile(file) {
    return this.run(fs.readFileSync(file === '-' ? 0 : file, BYTES).replace(/^\xef\xbb\xbf/, ''), file);
  }

  /** @type {(text: string, file: string) => Promise<void>} */
  async run(text, file) {
    let [at, depth, sql] = [0, 0, ''];
    let inAtomicBody = false;
    const copyData = () => {
      const end = /^\\\.\r?$/gm;
      const start = text.indexOf('\n', at) + 1 || text.length;
      end.lastIndex = start;
      const found = end.exec(text);
      at = found ? end.lastIndex : text.length;
      return text.slice(start, found?.index);
    };
    /** @param {() => Promise<unknown>} work */
    const attempt = (work) =>
      work().catch((error) => {
        error.message = `${file}:${text.slice(0, at).split('\n').length}: ${error.message}`;
        if (!(error instanceof SqlError) || /^(1|on|true|yes|)$/i.test(this.variables.get('ON_ERROR_STOP') ?? 'off'))
          throw error;
        console.error(error.message);
      });
    const take = () => {
      const statement = sql;
      [depth, sql, inAtomicBody] = [0, '', false];
      return statement;
    };
    while (at < text.length) {
      TOKEN.lastIndex = at;
      const token = TOKEN.exec(text)?.[0] ?? '';
      at += token.length;
      if (token === '/*' || token.startsWith('--')) {
        if (token === '/*') at = commentEnd(text, at);
        sql += ' ';
      } else if (token.length > 1 && token.startsWith('$')) {
        const close = text.indexOf(token, at);
        const end = close < 0 ? text.length : close + token.length;
        sql += token + text.slice(at, end);
        at = end;
      } else if (/^\\q(uit)?\s*$/.test(token)) return;
      else if (token.startsWith('\\')) await attempt(() => this.command(token.trim(), file, take, copyData));
      else if (token === ';' && depth <= 0) await attempt(() => this.execute(take(), copyData));
      else {
        inAtomicBody ||= /^atomic$/i.test(token) && /\bbegin\s+$/i.test(sql);
        if (token === '(' || (inAtomicBody && /^(atomic|case)$/i.test(token))) depth++;
        if (token === ')' || (inAtomicBody && /^end$/i.test(token))) depth--;
        sql += token.startsWith(':') ? this.substitute(token) : token;
      }
    }
    await attempt(() => this.execute(take()));
  }

  /**
   * Runs a backslash command. `take` gives the statement that has no semicolon yet.
   * @type {(line: string, file: string, take: () => string, copyData: () => string) => Promise<unknown>}
   */
  async command(line, file, take, copyData) {
    const [, name = '', rest = ''] = line.match(/^\\([a-zA-Z+]*|.)\s*(.*?);*$/) ?? [];
    const words = (rest.match(/:?(?:'(?:[^']|'')*'|"(?:[^"]|"")*")|`[^`]*`|\S+/g) ?? []).map((word) => {
      if (word.startsWith('`')) {
        const variable = word.match(/^`echo "?\$\{?(\w+)\}?"?`$/)?.[1];
        if (!variable) throw unsupported(word);
        return bytes(process.env[variable] ?? '');
      }
      if (word.startsWith(':')) return this.substitute(word);
      return word.replace(/^(['"])(.*)\1$/, (_, mark, inner) => inner.replaceAll(mark + mark, mark));
    });
    const [first = '', ...others] = words;
    switch (name) {
      case 'c':
      case 'connect': {
        const [database, user] = words
          .filter((word) => !word.startsWith('-reuse-previous'))
          .map((word) =>
            word === '-' ? undefined : word.replace(/^dbname='?(.*?)'?$/, '$1').replace(/^"(.*)"$/, '$1'),
          );
        const before = this.connection;
        await before.close();
        this.connection = await new Connection(user ?? before.user, database ?? before.database).open();
        return undefined;
      }
      case 'i':
      case 'include':
        return this.runFile(readable(first));
      case 'ir':
      case 'include_relative':
        return this.runFile(path.resolve(path.dirname(file), readable(first)));
      case 'set':
        return this.variables.set(first, others.join(''));
      case 'unset':
        return this.variables.delete(first);
      case 'getenv':
        return this.variables.set(first, bytes(process.env[others[0] ?? ''] ?? ''));
      case 'echo':
      case 'qecho':
      case 'warn':
        return console.log(readable(words.join(' ')));
      case 'encoding':
        return this.execute(`SET client_encoding = ${quote(first, "'")}`);
      case 'gexec':
        for (const sql of (await this.connection.query(take().trim() || this.previous)).flat()) await this.execute(sql);
        return undefined;
      case 'copy':
      case 'COPY': {
        const [, table, quoted, plain, options] =
          rest.match(/^(.*?)\s+from\s+(?!program\b)(?:'([^']*)'|(\S+))(.*)$/i) ?? [];
        const source = quoted ?? plain;
        if (!source) throw unsupported('This form of \\copy');
        const data = /^stdin$/i.test(source) ? copyData() : fs.readFileSync(readable(source), BYTES);
        return this.execute(`COPY ${table} FROM STDIN ${options}`, () => data);
      }
      default:
        if (HARMLESS.test(name)) return undefined;
        throw unsupported(`\\${name}`);
    }
  }
}

/** @param {string[]} args */
function readArguments(args) {
  /** @type {Record<string, { type: 'string' | 'boolean', short?: string }>} */
  const options = { variable: { type: 'string' }, 'no-readline': { type: 'boolean' } };
  const valued = {
    c: 'command',
    f: 'file',
    d: 'dbname',
    U: 'username',
    v: 'set',
    h: 'host',
    p: 'port',
    O: 'owner',
    T: 'template',
    E: 'encoding',
  };
  const switches = {
    X: 'no-psqlrc',
    q: 'quiet',
    t: 'tuples-only',
    A: 'no-align',
    w: 'no-password',
    a: 'echo-all',
    e: 'echo-queries',
    b: 'echo-errors',
    1: 'single-transaction',
  };
  for (const [short, name] of Object.entries(valued)) options[name] = { type: 'string', short };
  for (const [short, name] of Object.entries(switches)) options[name] = { type: 'boolean', short };
  const { tokens } = parseArgs({ args, options, strict: false, tokens: true });
  return tokens.flatMap((token) => {
    if (token.kind === 'option' && !Object.hasOwn(options, token.name))
      throw unsupported(`The option ${token.rawName}`);
    return token.kind === 'option-terminator'
      ? []
      : { name: token.kind === 'option' ? token.name : '', value: token.value ?? '' };
  });
}

/** @type {(tool: string | undefined, args: string[]) => Promise<void>} */
async function main(tool, args) {
  const given = readArguments(args);
  /** @param {string[]} names */
  const all = (...names) => given.filter(({ name }) => names.includes(name)).map(({ value }) => bytes(value));
  const [first, second] = all('');
  const host = all('host').at(-1);
  if (host && !/^(localhost|127\.0\.0\.1|\/.*)$/.test(host)) throw unsupported(`The host ${host}`);
  const user = all('username').at(-1) ?? (tool === 'psql' ? second : undefined) ?? bytes(process.env.PGUSER ?? '');
  const database =
    tool === 'psql' ? (all('dbname').at(-1) ?? first ?? bytes(process.env.PGDATABASE ?? '')) : 'postgres';
  if (/:\/\/|=/.test(database)) throw unsupported('A connection string');
  const session = new Session(await new Connection(user, database || user).open());
  if (tool === 'createdb') {
    const clauses = ['owner', 'template', 'encoding'].flatMap((key) =>
      all(key).map((value) => `${key} ${quote(value, '"')}`),
    );
    await session.execute(`CREATE DATABASE ${quote(first ?? user, '"')} ${clauses.join(' ')}`);
  } else if (tool === 'psql') {
    for (const pair of all('set', 'variable'))
      session.variables.set(pair.split('=')[0] ?? '', pair.replace(/^[^=]*=?/, ''));
    const steps = given.filter(({ name }) => name === 'command' || name === 'file');
    const isOneTransaction = all('single-transaction').length > 0;
    if (isOneTransaction) await session.execute('BEGIN');
    for (const { name, value } of steps.length > 0 ? steps : [{ name: 'file', value: '-' }]) {
      if (name === 'file') await session.runFile(value);
      else await (value.startsWith('\\') ? session.run(bytes(value), '-c') : session.execute(bytes(value)));
    }
    if (isOneTransaction) await session.execute('COMMIT');
  }
  await session.connection.close();
}

await main(process.argv[2], process.argv.slice(3)).catch((error) => {
  console.error(`${process.argv[2]}: ${error.message}`);
  process.exit(3);
});
