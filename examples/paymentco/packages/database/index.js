import fs from 'node:fs';
import { setting } from '@paymentco/settings';
import pg from 'pg';

const pool = new pg.Pool({ connectionString: setting('DATABASE_URL'), max: 4 });
pool.on('error', (error) => console.error(`PostgreSQL: ${error.message}`));
await pool.query(fs.readFileSync(new URL('schema.sql', import.meta.url), 'utf8'));

export async function query(sql, ...values) {
  return (await pool.query(sql, values)).rows;
}
