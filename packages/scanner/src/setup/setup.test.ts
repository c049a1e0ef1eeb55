import { describe, expect, test } from 'vitest';
import { allIn, express, pkg, scanned, servicesIn, versions, vite } from '../testing/fixture.ts';

const web = (files = {}, manifest = {}) => ({
  'package.json': pkg('vite', 'vite', { name: 'web', ...manifest }),
  'index.html': '',
  ...files,
});
const workspace = (files) => ({
  'package.json': { workspaces: ['apps/*', 'packages/*', '!apps/old'] },
  '.gitignore': 'dist\n.env',
  ...files,
});
const flask = (files) => ({ 'app.py': 'app = Flask(x)', ...files });
const PYPROJECT = '[project]\ndependencies = ["flask"]';

describe('the install', () => {
  // biome-ignore format: one case a line
  test.each([
    [web({ 'package-lock.json': {} }), /^npm install --no-save/, ['package.json', 'package-lock.json']],
    [web({ 'pnpm-lock.yaml': 'lockfileVersion: 9' }), /^pnpm install --no-lockfile/, ['package.json', 'pnpm-lock.yaml']],
    [web({ 'pnpm-lock.yaml': 'lockfileVersion: 9', 'package-lock.json': '{}' }), /^npm /, ['package.json', 'package-lock.json']],
    [web({ 'pnpm-lock.yaml': '' }), /^pnpm install --frozen-lockfile/, ['package.json', 'pnpm-lock.yaml']],
    [web({}, { packageManager: 'pnpm@9.1.0' }), /^pnpm install --no-lockfile/, ['package.json']],
    [web({ 'yarn.lock': '# v1' }), /^yarn install --pure-lockfile/, ['package.json', 'yarn.lock']],
    [web({ 'yarn.lock': '__metadata:\n  version: 8' }), /^yarn install --immutable$/, ['package.json', 'yarn.lock']],
    [web({ 'bun.lock': '' }), /^bun install --no-save$/, ['package.json', 'bun.lock']],
    [flask({ 'pyproject.toml': PYPROJECT, 'uv.lock': '' }), /^uv sync --frozen$/, ['pyproject.toml', 'uv.lock']],
    [flask({ 'pyproject.toml': PYPROJECT, 'poetry.lock': '' }), /^poetry install .*--no-root$/, ['pyproject.toml', 'poetry.lock']],
    [flask({ 'requirements/base.txt': 'flask', 'requirements/dev.txt': '-r base.txt' }), /-m venv .*install -r requirements\/dev.txt$/, ['requirements/dev.txt', 'requirements/base.txt']],
    [{ Gemfile: 'gem "rack"', 'config.ru': '' }, /bundle install$/, ['Gemfile', 'Gemfile.lock', '.ruby-version']],
    [{ 'composer.json': {}, 'index.php': '' }, /^composer install/, ['composer.json', 'composer.lock']],
    [{ 'mix.exs': '[{:phoenix, "1"}]', 'config/dev.exs': '' }, /mix deps.get$/, ['mix.exs', 'mix.lock', 'apps/*/mix.exs']],
  ])('of %j is %s', async (files, cmd, inputs) => {
    const { install, ...rest } = await allIn(files);
    expect(install).toMatchObject({ cmd: expect.stringMatching(cmd), inputs, task: true, needs: [] });
    expect(Object.values(rest).map(({ needs }) => needs)).toEqual([['install']]);
  });

  test('with Yarn 1 waits for that of another folder', async () => {
    const all = await allIn({ ...vite('a'), ...vite('b'), 'a/yarn.lock': '# v1', 'b/yarn.lock': '# v1' });
    expect([all['a-install'].cmd, all['b-install'].cmd]).toEqual(
      Array(2).fill(expect.stringMatching(/--mutex network$/)),
    );
  });

  test('of a workspace is one, whatever lock files its members have', async () => {
    const all = await allIn(
      workspace({
        'pnpm-lock.yaml': '',
        ...vite('apps/web'),
        'apps/web/package-lock.json': {},
        ...express('apps/api'),
      }),
    );
    expect(Object.keys(all)).toEqual(['api', 'web', 'install']);
    expect(all.install.inputs).toEqual([
      'package.json',
      'pnpm-lock.yaml',
      'apps/*/package.json',
      'packages/*/package.json',
      '!apps/old/package.json',
    ]);
    expect(all.web.cmd).toMatch(/^pnpm run/);
  });

  test('follows the instructions where a folder has two lock files, and names the other', async () => {
    const { all, leftOut } = await scanned(
      web({ 'yarn.lock': '', 'package-lock.json': {}, 'README.md': 'Run `npm install`.' }),
    );
    expect([all.install.framework, leftOut[0].file]).toEqual(['npm', 'yarn.lock']);
  });

  test('is left out where nothing is listed, and waits for a root that installs its folders', async () => {
    expect(
      Object.keys(
        await allIn({ 'package.json': pkg('node a.js', '', { name: 'a' }), 'a.js': 'x.listen(process.env.PORT)' }),
      ),
    ).toEqual(['a']);
    const root = {
      scripts: { dev: 'node server.js', postinstall: 'npm install --prefix web' },
      dependencies: versions('express'),
    };
    const all = await allIn({ ...express('.'), 'package.json': root, ...vite('web') });
    expect(all['web-install'].needs).toEqual(['install']);
  });

  test('gets the variables that its scripts may read, and keeps the development tools', async () => {
    const manifest = {
      scripts: { dev: 'node server.js', postinstall: 'prisma generate' },
      dependencies: versions('express'),
    };
    const env = 'NODE_ENV=production\nDATABASE_URL=postgres://localhost/a';
    const { install } = await allIn({ ...express('.'), 'package.json': manifest, '.env.example': env });
    expect(install).toMatchObject({
      needs: [],
      env: { DATABASE_URL: '${URL_postgres}' },
      cmd: expect.stringContaining('--include=dev'),
    });
  });
});

describe('tools', () => {
  const locked = (node) =>
    `{\n  "packages": {\n    "node_modules/vite": {\n      "engines": {\n        "node": "${node}"\n      }\n    }\n  }\n}`;
  // biome-ignore format: one case a line
  test.each([
    [{ '.nvmrc': 'v24.14.1\n' }, {}, { node: '24' }],
    [{ '.nvmrc': 'lts/jod' }, {}, { node: '22' }],
    [{ '.nvmrc': '22' }, { engines: { node: '^22.21.0' } }, { node: '^22.21.0' }],
    [{ '.tool-versions': 'nodejs 22.1.0\npnpm 9.2.0', 'pnpm-lock.yaml': '' }, {}, { node: '22', pnpm: '9.2.0' }],
    [{}, { engines: { node: '>=18' } }, {}],
    [{}, { devDependencies: { '@types/node': '^24.0.0' } }, { node: '>=22.0.0' }],
    [{}, { devDependencies: { webpack: '^4.41.0' } }, { node: '16' }],
    [{}, { devDependencies: { pg: '^7.14.0' }, engines: { node: '>=8' } }, { node: '12' }],
    [{}, { devDependencies: { pg: '^8.0.0', webpack: '^5' } }, {}],
    [{ 'README.md': 'You need [Node.js](https://example.test) >= 22.' }, {}, { node: '>=22.0.0' }],
    [{ Dockerfile: 'FROM node:18-alpine' }, { scripts: { dev: 'ts-node gen.ts && vite' } }, {}],
    [{}, { engines: { node: '>=22' } }, { node: '>=22' }],
    [{ 'package-lock.json': locked('>=22.12.0') }, {}, { node: '>=22.12.0' }],
    [{ 'package-lock.json': locked('^20.19.0 || >=22.12.0') }, {}, {}],
    [{}, { packageManager: 'pnpm@9.15.9+sha512.abc' }, { pnpm: '9.15.9' }],
    [{}, { packageManager: 'pnpm@11.0.0' }, { node: '>=22.13.0', pnpm: '11.0.0' }],
    [{ 'pnpm-lock.yaml': "lockfileVersion: '6.0'" }, {}, { pnpm: '8' }],
    [{ 'pnpm-lock.yaml': "lockfileVersion: '9.0'" }, {}, { pnpm: '9' }],
    [{ 'pnpm-lock.yaml': "lockfileVersion: '9.0'", 'pnpm-workspace.yaml': 'onlyBuiltDependencies: [a]' }, {}, { pnpm: '10' }],
    [{ 'yarn.lock': '# v1' }, {}, { yarn: '1' }],
    [{ 'yarn.lock': '__metadata:\n  version: 8' }, {}, { yarn: '4' }],
    [{ 'bun.lockb': '' }, {}, { bun: '*' }],
  ])('%j with %j are %j', async (files, manifest, tools) => {
    expect((await scanned(web(files, manifest))).tools).toEqual(tools);
  });

  test('stay with their folder where folders disagree', async () => {
    const { tools, all } = await scanned({ '.nvmrc': '22', ...vite('a'), 'a/yarn.lock': '', ...express('b') });
    expect([tools, all.a.tools, all['a-install'].tools, all.b.tools]).toEqual([
      { node: '22' },
      { yarn: '1' },
      { yarn: '1' },
      undefined,
    ]);
  });

  test('include a Node that can run TypeScript, where a script does so', async () => {
    expect(
      (await scanned({ 'package.json': pkg('node --watch a.ts'), 'a.ts': 'x.listen(process.env.PORT)' })).tools,
    ).toEqual({ node: '>=22.18.0' });
  });
});

describe('a build', () => {
  const library = (name, manifest, dependencies = '') => ({
    [`packages/${name}/package.json`]: {
      name,
      scripts: { build: 'tsc' },
      dependencies: versions(dependencies),
      ...manifest,
    },
    [`packages/${name}/src/index.ts`]: '',
  });

  test('comes first for each library whose entry a clone lacks, in order', async () => {
    const services = await servicesIn(
      workspace({
        ...express('apps/api', 'client typed'),
        ...library('client', { exports: { '.': { import: './dist/index.js' } } }, 'core'),
        ...library('core', { main: 'dist/index.js' }),
        ...library('typed', { exports: { types: './dist/index.d.ts', default: './src/index.ts' } }),
        ...library('unused', { main: 'dist/index.js' }),
      }),
    );
    expect(Object.keys(services).sort()).toEqual(['api', 'client-build', 'core-build']);
    expect(services['client-build']).toMatchObject({
      needs: ['core-build'],
      outputs: ['dist'],
      inputs: expect.arrayContaining(['src', '../core/src']),
    });
    expect(services.api.needs).toEqual(['client-build', 'core-build']);
  });

  test("follows what Turborepo's dev depends on", async () => {
    const services = await servicesIn(
      workspace({
        'turbo.json': { tasks: { dev: { dependsOn: ['^build', '^codegen', '^db:push'] } } },
        ...express('apps/api', 'ui'),
        ...library('ui', {
          main: 'src/index.ts',
          scripts: { build: 'tailwindcss', codegen: 'gen', 'db:push': 'x --reset' },
        }),
      }),
    );
    expect([services.api.needs, services['ui-build'].needs]).toEqual([['ui-build', 'ui-codegen'], ['ui-codegen']]);
  });

  test("follows Prisma's generation, which the services wait for too", async () => {
    const services = await servicesIn(
      workspace({
        ...express('apps/api', 'db'),
        ...library('db', { main: 'dist/index.js' }),
        'packages/db/prisma/schema.prisma':
          'generator client {\n provider = "prisma-client"\n output = "../src/made"\n}',
      }),
    );
    expect(services['db-generate']).toMatchObject({ cmd: 'npx --no -- prisma generate', outputs: ['src/made'] });
    expect(services['db-build'].needs).toEqual(['db-generate']);
  });

  test('of a generator runs where git ignores its output', async () => {
    const files = { 'codegen.yml': 'schema: a.graphql\ngenerates:\n  src/gql/:\n    preset: client' };
    const scripts = { dev: 'vite', codegen: 'graphql-codegen' };
    expect((await servicesIn(web({ ...files, '.gitignore': 'src/gql' }, { scripts }))).codegen.outputs).toEqual([
      'src/gql',
    ]);
    expect((await servicesIn(web(files, { scripts }))).codegen).toBeUndefined();
  });

  test('comes first for the only service, if that runs what is built', async () => {
    const manifest = { name: 'api', scripts: { build: 'tsc', start: 'node dist/server.js' } };
    const services = await servicesIn({ 'package.json': manifest, 'src/server.ts': 'x.listen(process.env.PORT)' });
    expect(services).toMatchObject({
      api: { needs: ['build'], autostart: undefined },
      build: { outputs: ['dist/server.js'] },
    });
  });
});

describe('env files', () => {
  // biome-ignore format: one case a line
  test.each([
    [{ '.env.example': '' }, [{ path: '.env', from: '.env.example' }]],
    [{ '.example.env': '' }, [{ path: '.env', from: '.example.env' }]],
    [{ '.env.example': '', '.gitignore': '.env*.local' }, [{ path: '.env.local', from: '.env.example' }]],
    [{ '.env.sample': '', '.gitignore': '.env*', 'README.md': 'cp .env.sample .env.development' }, [{ path: '.env.development', from: '.env.sample' }]],
    [{ '.env': 'A=1' }, [{ path: '.env', optional: true }]],
    [{ '.env': 'A=1', '.gitignore': '.env' }, undefined],
    [{ '.env.production.example': '' }, undefined],
  ])('of %j are %j', async (files, envFile) => {
    expect((await servicesIn({ ...express('.'), 'package.json': pkg('node server.js', '', { name: 'api' }), ...files })).api.envFile).toEqual(envFile);
  });

  test('end with the personal file of a framework that has one, so that it still wins', async () => {
    const { envFile } = (await servicesIn(web({ '.env.example': '', '.gitignore': '.env\n.env.local' }))).web;
    expect(envFile).toEqual([
      { path: '.env', from: '.env.example' },
      { path: '.env.local', optional: true },
    ]);
  });

  test('at the root go to those that read them, with every variable that is wired', async () => {
    const { api, jobs, other } = await servicesIn({
      '.env.example': 'API_PORT=4000\nREDIS_URL=redis://localhost\nSECRET_KEY=',
      ...express('api', '', 'process.env.REDIS_URL'),
      'api/server.js': 'process.env.REDIS_URL;\napp.listen(process.env.API_PORT)',
      ...express('jobs', '', 'process.env.SECRET_KEY'),
      ...express('other'),
    });
    expect([api.env, api.preferPort]).toEqual([{ API_PORT: '${PORT}', REDIS_URL: '${URL_redis}' }, 4000]);
    expect([jobs.env, jobs.needs]).toEqual([{ API_PORT: '${PORT_api}', REDIS_URL: '${URL_redis}' }, []]);
    expect([jobs.envFile, other.envFile]).toEqual([[{ path: '.env', from: '.env.example' }], undefined]);
  });

  test('of other kinds are copied by a task, where git ignores them', async () => {
    const files = {
      ...express('api'),
      'api/config/app.example.json': {},
      'api/tsconfig.example.json': {},
      '.gitignore': 'app.json',
    };
    expect(await servicesIn(files)).toMatchObject({
      api: { needs: ['api-configure'] },
      'api-configure': { cmd: '{ [ -e config/app.json ] || cp config/app.example.json config/app.json; }' },
    });
  });

  test('are stood in for by the plain values of a container', async () => {
    const compose =
      'services:\n  api:\n    build: api\n    environment: { JWT_SECRET: dev, NODE_ENV: production, UNREAD_KEY: a, DATA_DIR: /data }';
    const source = 'process.env.JWT_SECRET, process.env.NODE_ENV, process.env.DATA_DIR';
    expect((await servicesIn({ ...express('api', '', source), 'compose.yml': compose })).api.env).toEqual({
      JWT_SECRET: 'dev',
    });
  });
});

describe('an extra', () => {
  const main = { ...vite('apps/web'), ...express('apps/api') };
  // biome-ignore format: one case a line
  test.each([
    ['docs', 'documentation', vite('apps/docs')],
    ['guide', 'documentation', { 'apps/guide/package.json': pkg('astro dev', 'astro @astrojs/starlight') }],
    ['marketing', 'marketing site', vite('apps/marketing')],
    ['kit', 'Storybook', { 'apps/kit/package.json': pkg('storybook dev', 'storybook') }],
    ['phone', 'mobile app', { 'apps/phone/package.json': pkg('expo start', 'expo') }],
    ['shell', 'desktop app', { ...vite('apps/shell'), 'apps/shell/src-tauri/tauri.conf.json': {} }],
    ['old', 'outside the workspace', express('apps/old')],
    ['proxy', 'outside the workspace', express('misc/proxy')],
    ['installer', 'installer', express('apps/installer')],
    ['embed', 'not built', { 'packages/embed/package.json': { scripts: { start: 'node dist/server.js' } }, 'packages/embed/src/server.ts': 'x.listen(process.env.PORT)' }],
    ['admin', 'profile', { ...express('apps/admin'), 'compose.yml': 'services: { api: { build: apps/api }, admin: { build: apps/admin, profiles: [a] } }' }],
  ])('such as %s is off by default, as %s', async (name, reason, files) => {
    const services = await servicesIn(workspace({ ...main, ...files }));
    expect(services[name]).toMatchObject({ autostart: false, notes: [expect.stringContaining(reason)] });
    expect([services.web.autostart, services.api.autostart]).toEqual([undefined, undefined]);
  });

  test('takes with it the install and the preset that only it uses', async () => {
    const all = await allIn({ ...vite('web'), ...express('docs', 'ioredis', 'process.env.REDIS_URL') });
    expect(
      Object.values(all)
        .filter(({ autostart }) => autostart === false)
        .map(({ name }) => name),
    ).toEqual(['docs', 'docs-install', 'redis']);
  });

  test('is none when it is all there is', async () => {
    expect((await servicesIn(vite('docs'))).docs.autostart).toBeUndefined();
  });

  test.each([
    ['ioredis', 'REDIS_ENABLED=false\nREDIS_HOST=localhost', 'redis'],
    ['pg better-sqlite3', 'DB_CLIENT=better-sqlite3\nDB_HOST=localhost\nDB_PORT=5432', 'postgres'],
    ['pg', 'DATABASE_URL=file:./dev.db', 'postgres'],
  ])('is the server of %s, with %j', async (packages, env, image) => {
    const services = await servicesIn({
      ...express('api', packages),
      'api/.env.example': env,
      'compose.yml': `services: { s: { image: ${image} } }`,
    });
    expect([services.api.needs, services[image].autostart]).toEqual([[], false]);
  });
});

describe('the preferred port', () => {
  test("is the example's before the source's, a Dockerfile's and a framework's", async () => {
    const services = await servicesIn({
      'live/package.json': pkg('node server.js'),
      'live/server.js': 'x.listen(process.env.PORT || 3000)',
      'live/.env.example': 'PORT=3100',
      'live/Dockerfile': 'EXPOSE 3000',
      'a/package.json': pkg('next dev', 'next'),
      'b/package.json': pkg('next dev -p 3000', 'next'),
      ...express('api'),
      'api/.env.example': 'CORS=http://localhost:3000,http://localhost:3100\nDB=postgres://localhost:5444/a',
    });
    const ports = Object.values(services).map(({ name, preferPort }) => [name, preferPort]);
    expect(Object.fromEntries(ports)).toEqual({ a: undefined, api: undefined, b: 3000, live: 3100, postgres: 5444 });
    expect(services.api.env.CORS).toBe('${URL_b},${URL_live}');
  });
});

test('a tool that is steered by keys or asks questions gets a terminal, and no other', async () => {
  const all = await allIn({
    ...vite('web'),
    'app/package.json': pkg('expo start', 'expo'),
    ...express('api', 'pg'),
    'api/drizzle.config.ts': 'export default { url: process.env.DATABASE_URL }',
    'process-compose.yaml': 'processes: { repl: { command: python3, is_interactive: true } }',
  });
  expect(
    Object.values(all)
      .flatMap(({ name, tty }) => (tty ? name : []))
      .sort(),
  ).toEqual(['api-migrate', 'app', 'repl']);
});
