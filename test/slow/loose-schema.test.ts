import { expect } from 'vitest';
import { test } from '../rig/fetched-servers.ts';
import { queryMysql, queryPostgres, urlOf } from '../rig/presets.ts';

const TABLE = "CREATE TABLE fruit (name text);\nINSERT INTO fruit VALUES ('pear');\n";
const SERVERS = {
  postgres: { driver: 'pg', query: queryPostgres, dump: `${TABLE}ALTER TABLE fruit OWNER TO ann;\n` },
  mysql: { driver: 'mysql2', query: queryMysql, dump: `CREATE DATABASE shop;\nUSE shop;\n${TABLE}` },
};

for (const [name, { driver, query, dump }] of Object.entries(SERVERS)) {
  test(`a dump with a statement that fails on ${name} is loaded by its client`, async ({ box }) => {
    box.write('package.json', JSON.stringify({ scripts: { dev: 'node app.js' }, dependencies: { [driver]: '*' } }));
    box.write('app.js', "require('http').createServer().listen(process.env.PORT, process.env.DATABASE_URL);");
    box.write('dump.sql', dump);
    await box.ok('scan');
    box.withoutPreferredPorts();
    await box.ok('up -d schema');
    await box.ok('down');
    await box.ok(`up -d ${name}`);
    expect(await query(await urlOf(box, name), 'SELECT name FROM fruit')).toEqual([['pear']]);
  });
}
