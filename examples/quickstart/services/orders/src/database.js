import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import Database from 'libsql';

const folder = new URL('../data/', import.meta.url);
fs.mkdirSync(folder, { recursive: true });

export const database = new Database(fileURLToPath(new URL('orders.db', folder)));
database.exec('PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL');
