import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { expect } from 'vitest';

export const urlOf = async (box, name) => (await box.ok('env --json')).json[`URL_${name}`];

export async function queryPostgres(url: string, sql: string, database?: string) {
  const client = new pg.Client(database ? url.replace(/[^/]*$/, database) : url);
  await client.connect();
  try {
    return (await client.query({ text: sql, rowMode: 'array' })).rows;
  } finally {
    await client.end();
  }
}

export async function queryMysql(uri, sql) {
  const connection = await mysql.createConnection({ uri, rowsAsArray: true });
  try {
    return (await connection.query(sql))[0];
  } finally {
    await connection.end();
  }
}

/** The addresses on which a service's processes listen for TCP. Both loopback addresses count as one. */
export async function listeningAddresses(box) {
  const pids = box.serviceProcesses().map(({ pid }) => pid);
  const { stdout } = await box.spawn('lsof', ['-nP', '-a', '-p', pids.join(','), '-iTCP', '-sTCP:LISTEN', '-Fn'], {
    env: { PATH: process.env.PATH },
  }).done;
  return [
    ...new Set([...stdout.matchAll(/^n(.*):\d+$/gm)].map(([, address]) => address.replace('[::1]', '127.0.0.1'))),
  ];
}

/** A folder with nothing but node and npm, to be the whole PATH. */
export function nodeOnly(box) {
  const bin = path.join(box.base, 'node-only');
  fs.mkdirSync(bin);
  const npm = process.env.PATH.split(':')
    .map((dir) => path.join(dir, 'npm'))
    .find(fs.existsSync);
  fs.symlinkSync(process.execPath, path.join(bin, 'node'));
  fs.symlinkSync(fs.realpathSync(npm), path.join(bin, 'npm'));
  return bin;
}

/** What init folders hold: a dump, a script that calls psql, a packed file and data. It must work in every runtime. */
export async function expectPostgresInit(box) {
  box.write(
    'db/1-dump.sql',
    String.raw`\restrict key
-- It's a comment; /* nested */
CREATE TABLE fruit (name text, note citext); /* a; /* b; */ c; */
CREATE FUNCTION shout(text) RETURNS text AS $body$ BEGIN RETURN $1 || ';\x'; END $body$ LANGUAGE plpgsql;
CREATE FUNCTION one() RETURNS int LANGUAGE sql BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END;
COPY fruit (name, note) FROM stdin;
äpple	it's; fine
pear	\N
\.
\unrestrict key
\set kind 'o''range'
INSERT INTO fruit VALUES (:'kind', E'\';'::text);
COPY fruit (name) FROM '/docker-entrypoint-initdb.d/data/server.csv';
\copy fruit (name) from 'data/client.csv' csv header
SELECT 'CREATE DATABASE made' WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = 'made')\gexec
\c made
\ir data/included.sql`,
  );
  box.write('db/data/server.csv', 'fig\n');
  box.write('db/data/client.csv', 'name\nlime\n');
  box.write('db/data/included.sql', 'CREATE TABLE steps (name text)');
  box.write('db/README.md', 'Not SQL.');
  box.write(
    'db/2-script.sh',
    `createdb -O "$POSTGRES_USER" scripted
psql -v ON_ERROR_STOP=1 --username "$POSTGRES_USER" --dbname made <<-END
\tINSERT INTO steps VALUES ('$(psql -tAc 'SELECT current_database()')');
END`,
  );
  box.write('db/3-packed.sql.gz', zlib.gzipSync("\\connect made\nINSERT INTO steps VALUES ('packed');"));
  box.write('0-last.sql', '\\c made\nSELECT 1;\nINSERT INTO stps VALUES (1);');
  const db = {
    use: 'postgres',
    env: { POSTGRES_USER: 'shop' },
    init: ['db', '0-last.sql'],
    databases: ['shop_test'],
    extensions: ['citext', 'uuid-ossp'],
    args: ['-c', 'wal_level=logical', '-c', 'listen_addresses=*'],
  };
  box.config({ db });
  const failed = await box.pd('up -d');
  expect(failed.code).toBe(1);
  expect(failed.output).toMatch(/0-last.sql:3: ERROR: +relation "stps" does not exist/);
  expect(failed.output).toContain(`${box.path('0-last.sql')} failed, so no data was kept`);
  const { dataDir } = (await box.ok('info db --json')).json;
  expect(fs.readdirSync(dataDir, { recursive: true }).filter((name) => name.includes('cluster'))).toEqual([]);

  box.write('0-last.sql', "\\c made\nINSERT INTO steps VALUES ('last');");
  for (let round = 0; round < 2; round++) {
    await box.ok('up -d');
    const url = await urlOf(box, 'db');
    expect(await queryPostgres(url, 'SELECT * FROM fruit')).toEqual([
      ['äpple', "it's; fine"],
      ['pear', null],
      ["o'range", "';"],
      ['fig', null],
      ['lime', null],
    ]);
    expect(await queryPostgres(url, "SELECT shout('a'), one()")).toEqual([['a;\\x', 1]]);
    expect(await queryPostgres(url, 'SELECT * FROM steps', 'made')).toEqual([['shop'], ['packed'], ['last']]);
    expect(await queryPostgres(url, "SELECT 'a'::citext = 'A'", 'shop_test')).toEqual([[true]]);
    const settings = "SELECT current_setting('wal_level'), current_setting('listen_addresses')";
    expect(await queryPostgres(url, settings, 'scripted')).toEqual([['logical', '127.0.0.1']]);
    await box.ok('down');
  }
}
