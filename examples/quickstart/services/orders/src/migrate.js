import fs from 'node:fs';
import { database } from './database.js';

const folder = new URL('../migrations/', import.meta.url);

database.exec('CREATE TABLE IF NOT EXISTS migrations (name TEXT PRIMARY KEY)');
const applied = database.prepare('SELECT name FROM migrations').pluck().all();

const apply = database.transaction((name) => {
  database.exec(fs.readFileSync(new URL(name, folder), 'utf8'));
  database.prepare('INSERT INTO migrations VALUES (?)').run(name);
});

for (const name of fs.readdirSync(folder).sort()) {
  if (applied.includes(name)) continue;
  apply(name);
  console.log(`Applied ${name}`);
}
console.log('The database is up to date');
