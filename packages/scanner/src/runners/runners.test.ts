import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { express, pkg, scanned, servicesIn, vite } from '../testing/fixture.ts';

describe('process-compose', () => {
  const file = `
environment: [LEVEL=debug]
vars: { WEB: 4300 }
processes:
  deps: { command: npm ci, working_dir: api }
  codegen: { command: ./gen.sh &> /dev/null }
  backend:
    command: node server.js --verbose
    working_dir: api
    environment: [PORT=4100]
    depends_on: { codegen: { condition: process_completed_successfully }, deps: { condition: process_completed } }
    readiness_probe: { http_get: { host: 127.0.0.1, port: 4100, path: ready } }
    shutdown: { signal: 2, timeout_seconds: 3, command: pkill node }
  front:
    command: cd web && npx vite --port {{.WEB}}
    environment: [VITE_API_URL=http://localhost:4100/v1]
    readiness_probe: { exec: { command: "curl localhost:{{.WEB}}" } }
    namespace: ui
  mailer: { command: ./mail.sh, ready_log_line: "up (1)", disabled: true, availability: { restart: always } }
`;
  const files = { ...express('api'), ...vite('web'), ...express('other'), 'process-compose.yaml': file };

  test('gives its names, commands, variables, order and probes, with ports that pd assigns', async () => {
    const { services, leftOut } = await scanned(files);
    expect(services).toMatchObject({
      backend: {
        framework: 'express',
        cmd: 'node server.js --verbose',
        cwd: 'api',
        needs: ['codegen'],
        preferPort: 4100,
        healthPath: '/ready',
        stopSignal: 'SIGINT',
        stopTimeout: 3,
      },
      front: {
        framework: 'vite',
        cmd: 'cd web && npx vite --port ${PORT}',
        cwd: '.',
        needs: ['backend'],
        preferPort: 4300,
        health: 'curl localhost:${PORT}',
        tags: ['ui'],
      },
      codegen: { task: true, cmd: "bash -c './gen.sh &> /dev/null'" },
      mailer: { noPort: true, healthLog: 'up \\(1\\)', restart: 'always', autostart: false },
      other: { autostart: false },
    });
    expect([services.backend.env, services.front.env.VITE_API_URL]).toEqual([{ LEVEL: 'debug' }, '${URL_backend}/v1']);
    expect([services.deps, services.backend.shutdownCmd, leftOut[0].what]).toEqual([
      undefined,
      undefined,
      expect.stringContaining('by name'),
    ]);
  });

  test('has its override applied', async () => {
    const override = 'processes:\n  backend: { environment: [LEVEL=info] }';
    const { backend } = await servicesIn({ ...files, 'process-compose.override.yaml': override });
    expect([backend.env, backend.preferPort]).toEqual([{ LEVEL: 'info' }, 4100]);
  });

  test('keeps a server that it starts by hand, in place of a preset', async () => {
    const services = await servicesIn({
      ...express('api', 'ioredis'),
      'process-compose.yaml': `processes:
  cache: { command: redis-server --port 6390 }
  api: { command: npm run dev, working_dir: api, environment: ["REDIS_URL=redis://localhost:6390"] }`,
    });
    expect(Object.keys(services)).toEqual(['api', 'cache']);
    expect(services).toMatchObject({
      cache: { port: 6390, kind: 'infra' },
      api: { needs: ['cache'], env: { REDIS_URL: 'redis://localhost:6390' } },
    });
  });
});

test('mprocs gives each form of its processes, and a script keeps its port flag', async () => {
  const services = await servicesIn({
    ...vite('web'),
    'mprocs.yaml': `procs:
  site: { shell: npm run dev, cwd: <CONFIG_DIR>/web, env: { A: $1, B: null } }
  tail: [tail, -f, a b.log]
  tests: { shell: jest -w, autostart: false, stop: SIGKILL, add_path: bin }
  codegen: ./gen.sh
  open: { $select: os, windows: start, $else: xdg-open }`,
  });
  expect(services).toMatchObject({
    site: { cmd: 'npm run dev -- --port ${PORT} --strictPort', env: { A: '$$1' } },
    tail: { cmd: "tail -f 'a b.log'", noPort: true },
    tests: { autostart: false, stopSignal: 'SIGKILL', env: { PATH: 'bin:${PATH}' } },
    codegen: { task: true },
    open: { cmd: 'xdg-open' },
  });
});

describe('PM2', () => {
  const apps = { 'src/api.js': 'x.listen(process.env.PORT)', 'src/jobs.py': '' };
  const expected = {
    api: { cmd: 'node --inspect src/api.js --fast', preferPort: 4100, env: { MODE: 'dev' }, stopSignal: 'SIGINT' },
    jobs: { cmd: 'python3 jobs.py', cwd: 'src', noPort: true, restart: 'no' },
  };

  test.each([
    [
      'ecosystem.config.js',
      `const path = require('path');
const shared = { MODE: 'live' };
module.exports = { apps: [
  { name: 'api', script: path.join(__dirname, 'src', 'api.js'), args: ['--fast'], node_args: '--inspect', env: { ...shared, PORT: process.env.PORT || 4000 + 100 }, env_development: { MODE: \`\${'d'}ev\` } },
  { script: 'jobs.py', cwd: './src', autorestart: false },
] };`,
    ],
    [
      'ecosystem.config.mjs',
      `export const apps = [{ name: 'api', script: 'src/api.js', args: '--fast', node_args: ['--inspect'], env: { MODE: 'dev', PORT: 4100 } }, { script: 'jobs.py', cwd: 'src', autorestart: false }];`,
    ],
    [
      'pm2.json',
      `[{ name: "api", script: "src/api.js", args: "--fast", node_args: "--inspect", env: { MODE: "dev", PORT: 4100 } }, // why\n{ script: "jobs.py", cwd: "src", autorestart: false }]`,
    ],
    [
      'process.yml',
      'apps:\n- { name: api, script: src/api.js, args: --fast, node_args: --inspect, env: { MODE: dev, PORT: 4100 } }\n- { script: jobs.py, cwd: src, autorestart: false }',
    ],
  ])('is read from %s', async (name, source) => {
    expect(await servicesIn({ ...apps, [name]: source })).toMatchObject(expected);
  });

  test('is never run, and what only running would tell is named', async () => {
    const source = `require('fs').writeFileSync(__dirname + '/ran', '');
module.exports = { apps: [{ name: 'api', script: 'src/api.js', env: { KEY: secret() } }, { name: 'late', script: find() }] };`;
    const { root, services, leftOut } = await scanned({ ...apps, 'ecosystem.config.js': source });
    expect([Object.keys(services), fs.existsSync(path.join(root, 'ran'))]).toEqual([['api'], false]);
    expect(leftOut.map(({ what }) => what)).toEqual([
      'the variable KEY of api',
      expect.stringContaining('the application late'),
    ]);
  });

  test('gives way to the dev script when it describes a deployment', async () => {
    const { services, leftOut } = await scanned({
      'package.json': pkg('next dev', 'next', { name: 'web' }),
      'ecosystem.config.js':
        "module.exports = { apps: [{ name: 'live', script: 'npm start', env: { NODE_ENV: 'production' } }] }",
    });
    expect([Object.keys(services), leftOut[0].what]).toEqual([['web'], expect.stringContaining('deployment')]);
  });
});
