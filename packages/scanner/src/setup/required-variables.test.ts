import { expect, test } from 'vitest';
import { express, pkg, servicesIn } from '../testing/fixture.ts';

const filesWith = async (source: string, files = {}) =>
  (await servicesIn({ '.gitignore': '.env', ...express('api', '', source), ...files })).api.envFile;

test.each([
  ['sign(user, process.env.JWT_SECRET, { expiresIn: process.env.JWT_EXPIRE });', { JWT_SECRET: '', JWT_EXPIRE: '' }],
  ['const { SECRET } = process.env;', { SECRET: '' }],
  ["const key = configService.get<string>('SESSION_SECRET') ?? '';", { SESSION_SECRET: '' }],
  ['new Stripe(process.env.STRIPE_KEY);', { STRIPE_KEY: '' }],
  ['z.object({\n  UPLOADS: z.string().min(1),\n}).parse(process.env);', { UPLOADS: '' }],
  ["const secret = process.env.JWT_SECRET || 'development';", undefined],
  ['if (process.env.STRIPE_KEY) pay();', undefined],
  ["log(process.env.GREETING, 'JWT_SECRET');", undefined],
])('with no example, %s asks for %j', async (source, defaults) => {
  expect(await filesWith(source)).toEqual(defaults && [{ path: 'api/.env', defaults }]);
});

test("an example gains the secrets that it lacks, and no vendor's key", async () => {
  const source = 'use(process.env.JWT_SECRET, process.env.COOKIE_SECRET, process.env.STRIPE_KEY);';
  expect(await filesWith(source, { 'api/.env.example': 'JWT_SECRET=' })).toEqual([
    { path: 'api/.env', from: 'api/.env.example', defaults: { COOKIE_SECRET: '' } },
  ]);
});

test('the instructions stand in for an example, without their secrets and outside hosts', async () => {
  const { api, postgres } = await servicesIn({
    ...express('api', 'pg', 'const { STORE_DB, JWT_SECRET, PAGE_SIZE, HOOK_URL } = process.env;'),
    'README.md':
      '```\nSTORE_DB="postgres://me:pw@localhost/notes"\nJWT_SECRET=abc\nPAGE_SIZE=20 # rows\nHOOK_URL=https://far.test\nUNREAD=1\n```',
  });
  expect(api.envFile).toEqual([{ path: 'api/.env', defaults: { JWT_SECRET: '', PAGE_SIZE: '20' } }]);
  expect(api.env).toEqual({ STORE_DB: '${URL_postgres}' });
  expect(postgres.env).toMatchObject({ POSTGRES_DB: 'notes' });
});

test.each([
  [{}, { path: '.env', inPlace: true }],
  [{ '.env.example': 'A=1' }, { path: '.env', from: '.env.example', inPlace: true }],
  [
    { '.env.example': 'A=1', '.gitignore': '.env' },
    { path: '.env', from: '.env.example' },
  ],
])('a file that the script opens itself is made in place, beside %j', async (files, entry) => {
  const { app } = await servicesIn({
    'package.json': pkg('node --env-file=.env main.js', 'express'),
    'main.js': 'app.listen(process.env.PORT);',
    ...files,
  });
  expect(app.envFile).toEqual([entry]);
});
