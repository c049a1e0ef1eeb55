import { describe, expect, test } from 'vitest';
import { express, namesIn, pkg, scanned, servicesIn, versions, vite } from '../../testing/fixture.ts';

const LISTENER = 'createServer().listen(process.env.PORT);';
const appWith = async (scripts, packages, files = {}) =>
  (
    await servicesIn({
      'app/package.json': { scripts, dependencies: versions(packages) },
      'app/main.js': LISTENER,
      ...files,
    })
  ).app;

describe('the package manager', () => {
  test.each([
    [{ 'package-lock.json': '{}' }, 'npm run dev -- --port'],
    [{ 'pnpm-workspace.yaml': '' }, 'pnpm run dev --port'],
    [{ 'yarn.lock': '' }, 'yarn run dev --port'],
    [{ 'bun.lockb': '' }, 'bun run dev --port'],
    [{ 'package.json': { packageManager: 'pnpm@9.0.0' }, 'yarn.lock': '' }, 'pnpm run dev --port'],
    [{ 'yarn.lock': '', 'app/package-lock.json': '{}' }, 'npm run dev -- --port'],
  ])('%j', async (files, start) => {
    expect((await appWith({ dev: 'next dev' }, 'next', files)).cmd).toBe(`${start} \${PORT}`);
  });
});

describe('a script', () => {
  test.each([
    [{ dev: 'dotenv -e ../.env -- cross-env A=1 next dev' }, 'npm run dev -- --port ${PORT}'],
    [{ dev: 'pnpm with-env next dev', 'with-env': 'dotenv -e .env --' }, 'pnpm run dev --port ${PORT}'],
    [{ dev: 'prisma generate && next dev -p 3000' }, 'npm run dev -- --port ${PORT}'],
    [{ dev: 'npm run web', web: 'next dev -p 3000' }, 'npm run web -- --port ${PORT}'],
    [{ dev: 'next dev | pino-pretty' }, 'npm run dev'],
    [{ dev: 'next dev -p ${PORT:-3000}' }, 'npm run dev'],
    [
      { dev: 'run-p dev:*', 'dev:web': 'vite', 'dev:types': 'tsc -w' },
      'npm run dev:web -- --port ${PORT} --strictPort',
    ],
    [
      { dev: 'concurrently "vite" "tsc -w"' },
      `npm exec -c 'concurrently "vite --port \${PORT} --strictPort" "tsc -w"'`,
    ],
    [{ start: 'ng serve --port 4300' }, 'npx --no -- ng serve --port ${PORT}'],
    [{ prestart: 'x', start: 'ng serve --port=4300' }, 'npm run prestart && npx --no -- ng serve --port=${PORT}'],
    [{ dev: 'cross-env PORT=4000 node main.js' }, "npm exec -c 'cross-env PORT=${PORT} node main.js'"],
    [{ dev: 'PORT=4000 npm start', start: 'node main.js' }, "npm exec -c 'PORT=${PORT} npm start'"],
    [{ dev: 'tsup --watch --onSuccess "node main.js"' }, 'npm run dev'],
    [{ dev: 'tsc -w', start: 'node dist/main.js' }, 'npm run start'],
    [{ start: 'node dist/main.js', 'start:dev': 'nodemon main.js' }, 'npm run start:dev'],
    [{ dev: 'npm run dev', start: 'node main.js' }, 'npm run start'],
    [{}, 'node main.js'],
  ])('%j runs as %s', async (scripts, cmd) => {
    const files = Object.keys(scripts).length > 0 ? {} : { 'app/package.json': { main: 'main.js' } };
    expect(await appWith(scripts, '', files)).toMatchObject({ cmd, port: undefined, noPort: undefined });
  });

  test('with a port variable of its own gets that variable', async () => {
    expect((await appWith({ dev: 'vite --port ${WEB_PORT:-3000}' }, 'vite')).env).toEqual({ WEB_PORT: '${PORT}' });
  });

  test('that starts two servers becomes two services', async () => {
    const scripts = { dev: 'concurrently npm:dev:*', 'dev:client': 'vite', 'dev:api': 'node main.js' };
    const services = await servicesIn({ 'app/package.json': { scripts }, 'app/main.js': LISTENER });
    expect(services['app-client'].cmd).toBe('npm run dev:client -- --port ${PORT} --strictPort');
    expect(services['app-api'].cmd).toBe('npm run dev:api');
  });

  test('called worker is a second service with no port', async () => {
    const scripts = { dev: 'node server.js', worker: 'node jobs.js' };
    const services = await servicesIn({
      ...express('api'),
      'api/package.json': pkg('', 'express', { scripts }),
      'api/jobs.js': 'work()',
    });
    expect(services['api-worker']).toMatchObject({ cmd: 'npm run worker', noPort: true, framework: 'node' });
  });
});

describe('the port in the source', () => {
  test.each([
    ['app.listen(process.env.PORT || 3000)', { env: {}, port: undefined, notes: [] }],
    ['const { PORT = 3000 } = process.env;\napp.listen(PORT)', { env: {}, port: undefined, notes: [] }],
    [
      'connect(process.env.DB_PORT);\napp.listen(process.env.API_PORT)',
      { env: { API_PORT: '${PORT}' }, port: undefined },
    ],
    [
      '// app.listen(process.env.PORT)\napp.listen(4100)',
      { port: 4100, notes: [expect.stringContaining('app/main.js')] },
    ],
    ['const PORT = 4100;\napp.listen(PORT)', { port: 4100 }],
    ['app.listen({ host: "::", port: 4100 })', { port: 4100 }],
    ['app.listen(chosen())', { port: undefined, notes: [expect.stringContaining('does not show')] }],
  ])('%s', async (source, expected) => {
    expect(await appWith({ dev: 'node main.js' }, 'express', { 'app/main.js': source })).toMatchObject(expected);
  });

  test('is fixed for only one of two services that share it', async () => {
    const { a, b } = await servicesIn({
      ...express('a'),
      ...express('b'),
      'a/server.js': 'x.listen(4100)',
      'b/server.js': 'x.listen(4100)',
    });
    expect([a.port, b.port, b.notes]).toEqual([4100, undefined, [expect.stringContaining('also that of a')]]);
  });
});

test.each([
  ["app.get('/health', h);", '/health'],
  ['app.get("/api/healthz", h);', '/api/healthz'],
  ["router.get('/health', h); app.use('/v1', router);", undefined],
  ["// app.get('/health', h);", undefined],
  ["app.post('/health', h);", undefined],
  ["app.use(requireAuth); app.get('/health', h);", undefined],
])('the health path of %s is %s', async (source, path) => {
  expect((await servicesIn(express('api', '', source))).api.healthPath).toBe(path);
});

test('a Next.js route file is a health path, unless middleware could stand in its way', async () => {
  const files = { 'app/app/api/health/route.ts': 'export function GET() {}' };
  expect(await appWith({ dev: 'next dev' }, 'next', files)).toMatchObject({
    title: 'Next.js (App Router)',
    healthPath: '/api/health',
  });
  expect(
    (await appWith({ dev: 'next dev' }, 'next', { ...files, 'app/middleware.ts': '' })).healthPath,
  ).toBeUndefined();
});

test('libraries, tools and roots that fan out are passed over, each with a reason', async () => {
  const { services, passedOver } = await scanned({
    'package.json': pkg('concurrently "cd apps/web && vite" "npm run dev -w api" "node apps/api/server.js"', 'vite', {
      workspaces: ['*/*'],
    }),
    ...vite('apps/web'),
    ...express('apps/api', 'shared'),
    'packages/shared/package.json': pkg('tsx watch index.ts', 'express', { name: 'shared' }),
    'packages/ui/package.json': pkg('vite', 'vite', { exports: './index.js' }),
    'packages/kit/package.json': pkg('vite build --watch', 'vite next'),
    'packages/cli/package.json': pkg('node index.js', '', { bin: 'index.js' }),
    'reports/package.json': pkg('node index.js'),
    'reports/index.js': 'console.log(1)',
    'desktop/package.json': pkg('vite', 'electron'),
  });
  expect(Object.keys(services)).toEqual(['api', 'web']);
  expect(passedOver.map(({ dir }) => dir)).toEqual([
    '.',
    'desktop',
    'packages/cli',
    'packages/kit',
    'packages/shared',
    'packages/ui',
    'reports',
  ]);
  expect(passedOver.at(-2).reason).toBe('a library or a command-line tool');
});

test('a deno.json beside a package.json adds no second service', async () => {
  expect(await namesIn({ ...express('api'), 'api/deno.json': { tasks: { start: 'deno run server.js' } } })).toEqual([
    'api',
  ]);
});

test('a program that keeps running without listening is a worker', async () => {
  const { sync } = await servicesIn({
    'sync/package.json': pkg('node index.js'),
    'sync/index.js': 'setInterval(f, 9)',
  });
  expect(sync).toMatchObject({ noPort: true, title: 'Node.js (custom)' });
});

test("a framework's config file tells what an opaque script starts", async () => {
  const app = await appWith({ dev: './dev.sh', start: 'next start' }, 'next', { 'app/next.config.js': '' });
  expect(app.cmd).toBe('npx --no -- next dev --port ${PORT}');
});

test('a hand-written server that hosts Next.js is Next.js', async () => {
  const app = await appWith({ dev: 'node main.js' }, 'next express', {
    'app/main.js': `import next from 'next';\n${LISTENER}`,
  });
  expect(app).toMatchObject({ framework: 'next', cmd: 'npm run dev' });
});

test('Nx applications run from the root, and need what they import', async () => {
  const files = {
    'nx.json': {},
    'package.json': pkg('nx run-many -t serve', '@nestjs/core pg redis vite'),
    'tsconfig.base.json': { compilerOptions: { paths: { '@shop/db': ['libs/db/src/index.ts'] } } },
    'apps/api/project.json': {
      name: 'api',
      projectType: 'application',
      targets: { serve: { executor: '@nx/js:node' } },
    },
    'apps/api/src/main.ts': "import '@nestjs/core';\nimport '@shop/db';\napp.listen(process.env.PORT);",
    'apps/web/project.json': { name: 'web', projectType: 'application' },
    'apps/web/vite.config.ts': '',
    'libs/db/project.json': { name: 'db', projectType: 'library' },
    'libs/db/src/index.ts': "import pg from 'pg';",
  };
  expect(await namesIn(files)).toEqual(['api', 'web', 'postgres']);
  expect(await servicesIn(files)).toMatchObject({
    api: { framework: 'nestjs', cwd: '.', cmd: 'npx --no -- nx run api:serve', needs: ['postgres'] },
    web: { framework: 'vite', cmd: 'npx --no -- nx run web:serve --port=${PORT}' },
  });
});
