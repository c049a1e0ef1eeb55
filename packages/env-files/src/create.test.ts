import fs from 'node:fs';
import path from 'node:path';
import { StackEnvironment } from '@port-daddy/config';
import { expect, test } from 'vitest';
import { createEnvFiles, describePlaceholders, listPlaceholders } from './index.ts';
import { create, dir, git, homeDir, load, read, serviceIn, variablesIn, write } from './testing/checkout.ts';

const one = { services: { api: serviceIn('.') } };
const two = { services: { api: serviceIn('api'), web: serviceIn('web') } };

test('the file keeps the comments and order of its example, without what the config wires', async () => {
  write({
    '.portdaddyrc': {
      env: { DATABASE_URL: '${URL_db}', FLAGS: '${FLAGS} -v' },
      services: { db: { use: 'postgres' }, api: serviceIn('.'), job: serviceIn('.', { env: { CERT: 'x' } }) },
    },
    '.env.example':
      '# Server\r\nPORT=30#00\r\nexport DATABASE_URL="postgres://far.test/db" # main\r\n\r\nCERT="a\r\nb"\r\nFLAGS=-q\r\nSTRIPE_KEY= # live',
  });
  const [made] = await create(['api']);
  expect(read('.env').split('\n')).toEqual([
    ...['# Server', '# PORT=  # set by pd', '# main', '# DATABASE_URL=  # set by pd', ''],
    ...['# CERT=  # set by pd', 'FLAGS=-q', 'STRIPE_KEY=pd-placeholder # live', ''],
  ]);
  expect(made).toMatchObject({
    announcements: ['Created .env from .env.example'],
    placeholders: [{ name: 'STRIPE_KEY', line: 8 }],
  });
  expect(fs.statSync(made.file).mode & 0o777).toBe(0o600);
  expect(fs.readdirSync(dir).sort()).toEqual(['.env', '.env.example', '.portdaddyrc']);
  expect(await create()).toEqual([]);
});

test('a file that appears after the config was loaded is left as it is', async () => {
  write({ '.portdaddyrc': one, '.env.example': 'A=1' });
  const config = await load();
  write({ '.env': 'A=mine' });
  expect(await createEnvFiles(config, ['api'], { homeDir })).toMatchObject([{ announcements: [] }]);
  expect(read('.env')).toBe('A=mine');
});

test('starts at the same time agree on every secret, and announce each file once', async () => {
  write({ '.portdaddyrc': two, 'api/.env.example': 'JWT_SECRET=', 'web/.env.example': 'JWT_SECRET=changeme' });
  const made = await Promise.all([create(['api']), create(['web']), create(), create()]);
  expect(made.flat().flatMap(({ announcements }) => announcements)).toHaveLength(2);
  expect(variablesIn('api/.env').JWT_SECRET).toMatch(/^[\da-f]{64}$/);
  expect(variablesIn('web/.env')).toEqual(variablesIn('api/.env'));
});

test('a secret suits a file that is made later, and follows one that exists', async () => {
  write({
    '.portdaddyrc': two,
    'api/.env.example': 'JWT_SECRET=\nAUTH_SECRET=\nCOOKIE_SECRET=',
    'web/.env.example': '# at least 80 characters\nJWT_SECRET=\nAUTH_SECRET=\nCOOKIE_SECRET=works-as-it-is',
  });
  await create(['api']);
  expect(fs.existsSync(path.join(dir, 'web/.env'))).toBe(false);
  write({ 'api/.env': `${read('api/.env')}AUTH_SECRET="my own # one"` });
  await create(['web']);
  expect(variablesIn('web/.env')).toEqual(variablesIn('api/.env'));
  expect(variablesIn('web/.env')).toEqual({
    JWT_SECRET: expect.stringMatching(/^.{80}$/),
    AUTH_SECRET: 'my own # one',
    COOKIE_SECRET: 'works-as-it-is',
  });
});

test('a link to a file that is not made yet gets its target', async () => {
  write({ '.portdaddyrc': two, 'api/.env.example': 'A=1', 'web/.env.example': 'A=1' });
  fs.symlinkSync('../api/.env', path.join(dir, 'web/.env'));
  expect(await create()).toHaveLength(1);
  expect(read('web/.env')).toBe('A=1\n');
});

test('what git would not ignore is kept in the home, until the user makes their own', async () => {
  write({ '.portdaddyrc': two, 'api/.env.example': 'A=1', 'web/.env.example': 'A=2', 'api/.gitignore': '.env' });
  git('init');
  git('add', '.');
  const [api, web] = await create();
  expect([api.file, web.file.startsWith(homeDir)]).toEqual([path.join(dir, 'api/.env'), true]);
  expect(web.announcements[1]).toContain(web.file);
  expect(git('status', '--porcelain')).not.toContain('??');
  expect((await load()).services.get('web').fileEnv).toEqual({ A: '2' });
  write({ 'web/.env': 'B=3' });
  expect((await load()).services.get('web').fileEnv).toEqual({ B: '3' });
});

test('where git cannot answer, the ignore files decide', async () => {
  write({
    '.portdaddyrc': two,
    'api/.env.example': '',
    'web/.env.example': '',
    '.gitignore': 'api/.env',
    '.git': 'gitdir: gone',
  });
  expect((await create()).map(({ file }) => file.startsWith(homeDir))).toEqual([false, true]);
});

test.for(['.env', ''])(
  "a worktree starts from the main checkout's file, with .gitignore holding %j",
  async (ignored) => {
    write({
      '.portdaddyrc': { services: { api: serviceIn('api', { env: { APP_PORT: '${PORT}' } }) } },
      'api/.env.example': 'JWT_SECRET=',
      '.gitignore': ignored,
    });
    git('init');
    git('add', '.');
    git('commit', '-m', 'first');
    const [main] = await create();
    fs.appendFileSync(main.file, 'APP_PORT=3000\nMINE=1\n');
    git('worktree', 'add', '../feature');
    const [made] = await create(undefined, path.join(dir, '../feature'));
    expect(made.file).not.toBe(main.file);
    expect(variablesIn(made.file)).toEqual({ JWT_SECRET: variablesIn(main.file).JWT_SECRET, MINE: '1' });
    expect(made.announcements[0]).toContain('main checkout');
  },
);

test('placeholders are listed while they remain, and an exported key replaces one', async () => {
  write({ '.portdaddyrc': one, '.env.example': 'STRIPE_KEY=sk_test_xxx\nOPENAI_API_KEY=' });
  await create();
  const config = await load();
  expect(describePlaceholders(listPlaceholders(config, ['api']), dir)).toEqual([
    expect.stringContaining('Placeholders in .env: STRIPE_KEY, OPENAI_API_KEY.'),
  ]);
  const caller = { OPENAI_API_KEY: 'real' };
  expect(new StackEnvironment(config, new Map(), caller).of(config.services.get('api')).all()).toMatchObject(caller);
  expect(listPlaceholders(config, ['api'], caller)).toMatchObject([{ name: 'STRIPE_KEY' }]);
  write({ '.env': read('.env').replace('=sk_test_xxx', '=sk_test_1').replace('=pd-placeholder', '=2') });
  expect(listPlaceholders(await load(), ['api'])).toEqual([]);
});

test('an example that cannot be read, and a place that cannot be written, are named', async () => {
  write({ '.portdaddyrc': one, '.env.example/inner': '' });
  await expect(create()).rejects.toThrow('.env.example: This is not a regular file');
  write({ '.portdaddyrc': { services: { api: { cmd: 'run', envFile: { path: 'a/b/.env', from: 'a' } } } }, a: '' });
  await expect(create()).rejects.toThrow('a/b/.env could not be created');
});

test("a file is made from the config's defaults, alone or after what its example has", async () => {
  const defaults = {
    JWT_SECRET: '',
    JWT_EXPIRES_IN: '',
    SESSION_TTL: '',
    S3_REGION: '',
    TITLE: 'my $hop',
    MODE: 'config',
  };
  write({
    '.portdaddyrc': {
      services: {
        api: { cmd: 'run', envFile: { path: 'api/.env', defaults } },
        web: { cmd: 'run', envFile: { path: 'web/.env', from: 'web/.env.example', defaults } },
      },
    },
    'web/.env.example': '# Optional ---\nMODE=example',
    'api/login.js': 'const seconds = Number(process.env.SESSION_TTL);',
  });
  expect((await load()).warnings).toEqual([]);
  const [made] = await create();
  expect(made.announcements).toEqual(['Created api/.env, with random values for JWT_SECRET']);
  expect(variablesIn('api/.env')).toEqual({
    ...{ JWT_SECRET: expect.stringMatching(/^[\da-f]{64}$/), JWT_EXPIRES_IN: '24h', SESSION_TTL: '86400' },
    ...{ TITLE: 'my \\$hop', MODE: 'config', S3_REGION: 'us-east-1' },
  });
  expect(variablesIn('web/.env')).toEqual({ ...variablesIn('api/.env'), MODE: 'example' });
});

test('a default fills what the example leaves open', async () => {
  const defaults = { ROWS: '10', ZOOM: '1', HEADERS: 'none' };
  write({
    '.portdaddyrc': { services: { api: { cmd: 'run', envFile: { path: '.env', from: '.env.example', defaults } } } },
    '.env.example': 'ROWS=\nZOOM=<a number>\nHEADERS=*',
  });
  await create();
  expect(variablesIn('.env')).toEqual({ ROWS: '10', ZOOM: '1', HEADERS: '*' });
});

test('a file that its program opens is made in place, where git then ignores it', async () => {
  write({ '.portdaddyrc': { services: { api: { cmd: 'run', envFile: { path: 'api/.env', inPlace: true } } } } });
  git('init');
  const [made] = await create();
  expect(made.file).toBe(path.join(dir, 'api/.env'));
  expect(made.announcements).toEqual([
    'Created api/.env',
    'Added api/.env to .git/info/exclude, so that git ignores it.',
  ]);
  expect(git('status', '--porcelain', '--untracked-files=all')).toBe('?? .portdaddyrc\n');
});
