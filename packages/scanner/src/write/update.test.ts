import fs from 'node:fs';
import path from 'node:path';
import { configSchema } from '@port-daddy/config';
import { describe, expect, test } from 'vitest';
import { express, pkg, repository, scanAndSave, vite, write } from '../testing/fixture.ts';

/** It lists no dependency, and so has no install. */
const cached = {
  'api/package.json': pkg('node server.js'),
  'api/server.js': 'createServer().listen(process.env.PORT);',
  'api/.env.docker': 'REDIS_URL=redis://localhost',
};
const rescan = (config, files = cached, name = '.portdaddyrc') => scanAndSave(repository({ ...files, [name]: config }));

describe('$schema', () => {
  test('points to a copy beside the config', async () => {
    const { root, text } = await scanAndSave(repository(vite('web')));
    expect(JSON.parse(fs.readFileSync(path.join(root, JSON.parse(text).$schema), 'utf8'))).toEqual(configSchema);
  });

  test('points to one that the repository has', async () => {
    const root = path.join(repository({ '.portdaddyrc.schema.json': {}, ...vite('a/b/web') }), 'a/b');
    expect(JSON.parse((await scanAndSave(root)).text).$schema).toBe('../../.portdaddyrc.schema.json');
    expect(fs.readdirSync(root)).toEqual(['.portdaddyrc', 'web']);
  });
});

describe('a second scan', () => {
  test('changes nothing when nothing is new', async () => {
    const root = repository({ ...cached, ...vite('web') });
    const { text } = await scanAndSave(root);
    expect(await scanAndSave(root)).toMatchObject({ text, update: { action: 'none', added: [], missing: [] } });
  });

  test('adds to JSON around comments, in its own indentation', async () => {
    const { text } = await rescan(
      '// ours\n{\n\t"services": {\n\t\t"backend": {\n\t\t\t"cmd": "make", "cwd": "./api/" // why\n\t\t} // last\n\t}\n}\n',
    );
    expect(text).toBe(`// ours
{
	"services": {
		"backend": {
			"cmd": "make", "cwd": "./api/", // why
			"needs": ["redis"],
			"env": {
				"REDIS_URL": "\${URL_redis}"
			}
		}, // last
		"redis": {
			"use": "redis",
			"preferPort": 6379
		}
	}
}
`);
  });

  test('adds to YAML around comments', async () => {
    const before =
      '# ours\nservices:\n  api:\n    cmd:   make  # why\n    needs:\n    - db\n  db: { cmd: x }\n\n# end\nproject: p';
    expect((await rescan(before)).text).toBe(
      before
        .replace('- db\n', '- db\n    - redis\n    env:\n      REDIS_URL: ${URL_redis}\n')
        .replace('x }\n', 'x }\n  redis:\n    use: redis\n    preferPort: 6379\n'),
    );
  });

  test.each([
    ['.portdaddyrc', ''],
    ['.portdaddyrc', '// soon'],
    ['.portdaddyrc', '{}'],
    ['.portdaddyrc', '{"services":{"api":{"cmd":"a","needs":[],"env":{},},},}'],
    ['.portdaddyrc', '{"services":{ /* none, yet */ }}'],
    ['.portdaddyrc.json', ''],
    ['.portdaddyrc.yml', '# soon'],
    ['.portdaddyrc.yml', 'project: p\nservices: # none\nstartup: eager'],
    ['.portdaddyrc.yml', 'services: {}'],
    ['.portdaddyrc.yml', '{ project: p }'],
    ['.portdaddyrc.yml', 'services:\n  api: { cmd: a, needs: [] } # flow'],
    ['.portdaddyrc.yml', 'services:\n  api:\n    cmd: |\n      a\n      b\n'],
    ['.portdaddyrc.yml', 'x-base: &base { cmd: a, env: { A: 1 } }\nservices:\n  api:\n    <<: *base'],
  ])('completes %s with %j', async (name, before) => {
    const { config } = await rescan(before, cached, name);
    expect(config.services.get('api')).toMatchObject({ needs: ['redis'], env: { REDIS_URL: '${URL_redis}' } });
  });

  test.each([
    ['utf8', '\uFEFF'],
    ['utf16le', '\uFEFF'],
    ['utf16le', ''],
  ])('keeps %s, its mark and CRLF', async (encoding, mark) => {
    const { update } = await rescan(Buffer.from(`${mark}{\r\n  // é\r\n  "services": {}\r\n}\r\n`, encoding));
    const text = fs.readFileSync(update.file, encoding);
    expect(text.startsWith(`${mark}{\r\n  // é\r\n  "services": {\r\n    "api"`)).toBe(true);
    expect(text).not.toMatch(/[^\r]\n/);
  });

  test('refers to services by the names that they were given, and leaves out what is null', async () => {
    const files = {
      ...cached,
      ...vite('web'),
      ...vite('docs'),
      'web/.env.example': 'VITE_API_URL=http://localhost:4000',
    };
    const { update } = await rescan(
      { services: { backend: { cmd: 'a', cwd: 'api' }, cache: { use: 'redis' }, docs: null } },
      files,
    );
    expect(update).toMatchObject({
      added: [
        { name: 'web', needs: ['backend', 'web-install'], env: { VITE_API_URL: '${URL_backend}' } },
        { name: 'web-install' },
      ],
      links: [],
    });
  });

  test('takes a database that is started by hand for the preset', async () => {
    const { update } = await rescan({ services: { cache: { cmd: 'redis-server --port ${PORT}' } } });
    expect(update.added.map(({ name, needs, env }) => [name, needs, env])).toEqual([['api', ['cache'], {}]]);
  });

  test('reports a folder that is gone, and keeps its service', async () => {
    const { update, config } = await rescan({ services: { old: { cmd: 'a', cwd: 'gone' } } });
    expect([update.missing, config.services.has('old')]).toEqual([[{ name: 'old', dir: 'gone' }], true]);
  });

  test.each(['{ "services": ', '{ "services": [] }', 'just words'])(
    'leaves %j alone, and offers --force',
    async (before) => {
      const root = repository({ ...cached, '.portdaddyrc': before });
      await expect(scanAndSave(root)).rejects.toThrow('pd scan --force');
      expect(fs.readFileSync(path.join(root, '.portdaddyrc'), 'utf8')).toBe(before);
    },
  );
});

describe('a config from before there was set-up', () => {
  const files = {
    '.gitignore': '.env',
    '.nvmrc': '22',
    ...express('api', 'pg'),
    'api/package.json': pkg('', 'express pg', {
      scripts: { dev: 'node server.js', migrate: 'node up.js', seed: 'node seed.js' },
    }),
    'api/up.js': 'connect(process.env.DB_HOST, process.env.DB_PORT)',
    'api/seed.js': 'connect(process.env.DB_HOST, process.env.DB_PORT)',
    'api/.env.example': 'PORT=4000\nDB_HOST=localhost\nDB_PORT=5432\nDB_USER=shop',
  };
  const old = (postgres = { use: 'postgres' }) => ({
    services: { postgres, backend: { cmd: 'npm run dev -- --mine', cwd: 'api', needs: ['postgres'], env: { A: '1' } } },
  });

  test('gains it, and keeps its edits, its ports and its login', async () => {
    const { text, root } = await rescan(old(), files);
    const { tools, services } = JSON.parse(text);
    expect(tools).toEqual({ node: '22' });
    expect(services.postgres).toEqual({ use: 'postgres' });
    expect(services.backend).toEqual({
      ...old().services.backend,
      needs: ['postgres', 'api-install', 'api-migrate'],
      envFile: [{ path: 'api/.env', from: 'api/.env.example' }],
    });
    expect(services['api-migrate'].env).toMatchObject({ DB_USER: 'postgres', DB_PORT: '${PORT_postgres}' });
    expect((await scanAndSave(root)).update.action).toBe('none');
  });

  test('gets no seed that would run on the data that it has', async () => {
    const { config } = await rescan(old(), files);
    expect(config.services.get('api-seed').autostart).toBe(false);
  });

  test.each([[{ remote: 'postgres://db.example.test/shop' }], [{ cmd: 'pg_ctl start' }], [null]])(
    'gets no migration that would run on %j',
    async (postgres) => {
      const { config } = await rescan(old(postgres), files);
      expect(config.services.get('api-migrate').autostart).toBe(false);
      expect(config.services.get('backend').needs).not.toContain('api-migrate');
    },
  );

  test('keeps its own tasks in place of those that a scan would add', async () => {
    const { services } = old();
    const mine = {
      deps: { cmd: 'npm ci', cwd: 'api', task: true },
      schema: { cmd: 'make migrate', cwd: 'api', task: true },
    };
    const { update } = await rescan({ services: { ...services, ...mine } }, files);
    expect(update.added).toMatchObject([{ name: 'api-seed', needs: ['deps', 'schema', 'postgres'] }]);
  });

  test('is offered it once: a key that was then removed stays out', async () => {
    const { text, root } = await rescan(old(), files);
    const { tools: _, ...edited } = JSON.parse(text);
    delete edited.services.backend.envFile;
    expect((await scanAndSave(write(root, { '.portdaddyrc': edited }))).update.action).toBe('none');
  });
});

test('--force keeps every different config that it replaces, and the format that the name asks for', async () => {
  const root = repository(vite('web'));
  const backups = [];
  for (const before of ['first', 'second', 'first']) {
    const { backup, text } = await scanAndSave(write(root, { '.portdaddyrc.yaml': before }), { force: true });
    backups.push([path.basename(backup), fs.readFileSync(backup, 'utf8')]);
    expect(text).toContain('\n  web:\n    cmd: ');
  }
  expect(backups).toEqual([
    ['.portdaddyrc.bak', 'first'],
    ['.portdaddyrc.bak.2', 'second'],
    ['.portdaddyrc.bak', 'first'],
  ]);
});
