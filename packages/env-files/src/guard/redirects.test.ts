import path from 'node:path';
import { StackEnvironment } from '@port-daddy/config';
import { expect, test } from 'vitest';
import { findRedirects } from '../index.ts';
import { dir, load, write } from '../testing/checkout.ts';

const FAR = '# mine\nDATABASE_URL=postgres://me:hunter2@far.test/db';

async function redirects(cmd, files = {}, env = { DATABASE_URL: '${URL_db}' }) {
  write({
    '.portdaddyrc': { services: { db: { use: 'postgres' }, migrate: { cmd, cwd: 'api', task: true, env } } },
    'api/.env': FAR,
    ...files,
  });
  const config = await load();
  const environment = new StackEnvironment(config, new Map([['db', { main: 4001, extra: {} }]]), {});
  return findRedirects(config, config.services.get('migrate'), environment);
}
const scripts = (scripts, more = {}) => ({ scripts, ...more });

test('it names the file, line, variable, loader and fix, and no value', async () => {
  const found = await redirects('npm run migrate', {
    'api/package.json': scripts({ migrate: 'npm run orm -- up', orm: 'env-cmd -- orm' }),
  });
  expect(found).toMatchObject([
    {
      file: path.join(dir, 'api/.env'),
      line: 2,
      variable: 'DATABASE_URL',
      loader: 'env-cmd in the script "orm" of api/package.json',
      fix: expect.stringContaining('--no-override'),
    },
  ]);
  expect(JSON.stringify(found)).not.toMatch(/hunter2|far\.test/);
});

test.for([
  ['dotenv -e .env -o -- orm'],
  ['npx dotenvx run --overload -- orm'],
  ['set -a; . ./.env; orm'],
  ['source .env && orm'],
  ['export $(grep -v "^#" .env | xargs) && orm'],
  ['DOTENV_CONFIG_OVERRIDE=true node -r dotenv/config m.js'],
  ['./bin/migrate', { 'api/bin/migrate': '#!/bin/bash\nsource "$(dirname "$0")/../.env"' }],
  ['make migrate', { 'api/Makefile': 'include .env\nexport' }],
  ['yarn migrate', { 'api/package.json': scripts({ premigrate: 'env-cmd orm', migrate: 'orm' }) }],
  ['pnpm --filter @shop/db push', { 'db/package.json': scripts({ push: 'env-cmd orm' }, { name: '@shop/db' }) }],
  ['env-cmd -f ../ops/staging.env orm', { 'api/.env': '', 'ops/staging.env': FAR }],
  ['orm', { 'api/orm.config.ts': 'import { config } from "dotenv";\nconfig({\n  override: true,\n});' }],
  ['orm', { 'api/.env': '', '.env.local': FAR, 'api/db.js': 'require("dotenv").config({ override: true })' }],
  ['orm', { 'api/settings.py': 'load_dotenv(Path(__file__).parent / ".env", override=True)' }],
  ['orm', { 'api/settings.py': 'environ.Env.read_env(BASE / ".env", overwrite=True)' }],
  ['orm', { 'api/config/boot.rb': 'Dotenv.overload' }],
  ['orm', { 'api/main.go': 'godotenv.Overload()' }],
  ['orm', { 'api/load.js': 'for (const line of fs.readFileSync(".env", "utf8").split("\\n")) set(line);' }],
  [
    'orm',
    {
      'api/package.json': { dependencies: { '@shop/env': '*' } },
      'env/package.json': { name: '@shop/env' },
      'env/index.js': 'dotenv.config({ override: true })',
    },
  ],
])('the file may win: %s %j', async ([cmd, files]) => {
  expect(await redirects(cmd, files)).toMatchObject([{ variable: 'DATABASE_URL', target: 'db' }]);
});

test.for([
  ['env-cmd --no-override orm'],
  ['env-cmd -f .env.other orm'],
  ['dotenv -e .env -- orm -o out'],
  ['node --env-file=.env m.js'],
  ['. .venv/bin/activate && source env/bin/activate && orm'],
  ['npm run migrate', { 'api/package.json': scripts({ migrate: 'prisma migrate deploy', e2e: 'env-cmd jest' }) }],
  ['orm', { 'api/db.js': '// dotenv.config({ override: true })\ndotenv.config({ path: ".env", override: false })' }],
  ['orm', { 'api/settings.py': 'load_dotenv(".env")', 'other/db.js': 'dotenv.config({ override: true })' }],
  ['env-cmd orm', { 'api/.env': '# DATABASE_URL=postgres://far.test/db\nOTHER=1' }],
  ['env-cmd orm', { 'api/.env': 'DATABASE_URL=postgresql://u@127.0.0.1:4001/db?schema=public' }],
])('the environment wins, or the file agrees: %s %j', async ([cmd, files]) => {
  expect(await redirects(cmd, files)).toEqual([]);
});

test('a host and a port count, and a login does not', async () => {
  const env = { DB_HOST: 'localhost', DB_PORT: '${PORT_db}', DB_USER: 'postgres' };
  const found = await redirects('env-cmd orm', { 'api/.env': 'DB_HOST=far.test\nDB_PORT=5432\nDB_USER=me' }, env);
  expect(found.map(({ variable }) => variable)).toEqual(['DB_HOST', 'DB_PORT']);
});

test('a URL that the config does not wire counts once the source reads it', async () => {
  const env = { DB_PORT: '${PORT_db}' };
  expect(await redirects('orm', {}, env)).toEqual([]);
  expect(await redirects('orm', { 'api/db.js': '\nconnect(process.env.DATABASE_URL ?? parts)' }, env)).toMatchObject([
    { variable: 'DATABASE_URL', loader: 'api/db.js:2' },
  ]);
});
