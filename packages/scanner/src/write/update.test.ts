import fs from 'node:fs';
import path from 'node:path';
import { configSchema } from '@port-daddy/config';
import { describe, expect, test } from 'vitest';
import { express, repository, scanAndSave, vite, write } from '../testing/fixture.ts';

const cached = express('api', 'redis', 'process.env.REDIS_URL');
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
			"use": "redis"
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
        .replace('x }\n', 'x }\n  redis:\n    use: redis\n'),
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
      added: [{ name: 'web', needs: ['backend'], env: { VITE_API_URL: '${URL_backend}' } }],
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

test('--force keeps every different config that it replaces, and the format that the name asks for', async () => {
  const root = repository(vite('web'));
  const backups = [];
  for (const before of ['first', 'second', 'first']) {
    const { backup, text } = await scanAndSave(write(root, { '.portdaddyrc.yaml': before }), { force: true });
    backups.push([path.basename(backup), fs.readFileSync(backup, 'utf8')]);
    expect(text).toContain('services:\n  web:\n');
  }
  expect(backups).toEqual([
    ['.portdaddyrc.bak', 'first'],
    ['.portdaddyrc.bak.2', 'second'],
    ['.portdaddyrc.bak', 'first'],
  ]);
});
