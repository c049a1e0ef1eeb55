import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { StackEnvironment } from './environment.ts';
import { dir, load, loadThis, problemsOf, withService, write } from './testing/folder.ts';

describe('finding', () => {
  test.for(['.portdaddyrc', '.portdaddyrc.json', '.portdaddyrc.yaml', '.portdaddyrc.yml'])(
    '%s is found past a nested package.json',
    async (name) => {
      write(name, withService({}));
      write('apps/web/package.json', '{}');
      expect(await load({ cwd: path.join(dir, 'apps/web') })).toMatchObject({
        file: path.join(dir, name),
        project: 'my-shop',
      });
    },
  );

  test('the search stops at the git root', async () => {
    write('.portdaddyrc', withService({}));
    write('inner/.git/HEAD', '');
    await expect(load({ cwd: path.join(dir, 'inner') })).rejects.toThrow('Create one with: pd scan');
  });

  test('a second config in the folder is named, and a dangling link is not passed over', async () => {
    write('.portdaddyrc.yaml', withService({}));
    expect((await loadThis(withService({}))).warnings).toMatchObject([
      { message: expect.stringContaining('is ignored') },
    ]);
    fs.rmSync(path.join(dir, '.portdaddyrc'));
    fs.symlinkSync('gone', path.join(dir, '.portdaddyrc'));
    await expect(load()).rejects.toThrow('.portdaddyrc: The file does not exist');
  });
});

describe('files as people save them', () => {
  const json =
    '// Café\n{\n\t"services": {\n\t\t"api": {"cmd": "run", "port": "3000", "envFile": ".env", /* why */ "env": {"V": 1.10, "ON": true,},},\n\t},\n}\n';
  const yaml =
    '# Café\nx-base: &base\n  cmd: run\nservices:\n  api:\n    <<: *base\n    port: "3000"\n    restart: no\n    envFile: .env\n    env: {V: 1.10, ON: true}\n';
  const dotenv = '# Café\nexport A=b\nB = "two\nlines" # note\nC=\'$HOME é\'\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const forms = {
    plain: (text) => text,
    'a BOM': (text) => `\uFEFF${text}`,
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    CR: (text) => text.replaceAll('\n', '\r'),
    'UTF-16LE': (text) => utf16(`\uFEFF${text}`),
    'UTF-16BE': (text) => utf16(`\uFEFF${text}`).swap16(),
    'UTF-16 with no BOM': utf16,
  };
  test.for(Object.keys(forms))('%s', async (form) => {
    write('.env', forms[form](dotenv));
    for (const text of [json, yaml]) {
      const { services, warnings } = await loadThis(forms[form](text));
      expect(services.get('api')).toMatchObject({
        fixedPort: 3000,
        env: { V: '1.10', ON: 'true' },
        fileEnv: { A: 'b', B: 'two\nlines', C: '$HOME é' },
      });
      expect(warnings).toEqual([]);
    }
  });

  test.for([
    [Buffer.from('{\n// caf\xe9\n}', 'latin1'), '2: This line is not UTF-8 or UTF-16 text. Save the file as UTF-8.'],
    ['{\n“services”: {}}', '2: JSON does not take “ as a quote.'],
    ['{\n"a": 1\n"b": 2}', '3: A comma is missing'],
    ['{\n# note\n}', '2: JSON comments do not start with "#".'],
    ['{\n\u00a0"a": 1}', '2: There is a no-break space (U+00A0)'],
    ['services:\n\tapi: {}', '2: YAML does not indent with tabs.'],
    ['services:\n  api:\n    cmd: x\n    watch: *.ts', '4: This is not valid YAML'],
    ['services:\n  api:\n    cmd: x\n    watch: [!dist/** a]', '4: This is not valid YAML'],
    ['services:\n  api:\n    cmd: true', '3: "services.api.cmd" must be text. Put the value in quotes.'],
    ['', '1: The config has no services.'],
    ['[]', '1: The config must be an object.'],
  ])('names the cause of %j', async ([content, expected]) => {
    expect(await problemsOf(content)).toEqual([expect.stringContaining(expected)]);
  });

  test('what an env file would lose in silence is a warning', async () => {
    write('.env', 'A=1\njust words\nb.c=2\nD="open\n');
    const { warnings, services } = await loadThis(withService({ envFile: '.env' }));
    expect(warnings.map(({ line }) => line)).toEqual([2, 3, 4]);
    expect(services.get('api').fileEnv).toEqual({ A: '1', D: '"open' });
  });
});

describe('problems', () => {
  test('come all at once, each with its line and fix', async () => {
    const text = `{"services": {
      "postgres": {"cmd": "a"},
      "api": {"cmd": "a", "needs": ["postgress"]},
      "web": {"command": "a",
        "helthPath": "/",
        "restart": "alway"},
      "postgres": {"cmd": "b \${PORT_wbe}"}}}`;
    expect(await problemsOf(text)).toEqual([
      '3: "api" needs "postgress", which is not a service. Did you mean "postgres"?',
      '4: Unknown key "command" in the service "web". Did you mean "cmd"?',
      '5: Unknown key "helthPath" in the service "web". Did you mean "healthPath"?',
      '6: "services.web.restart" cannot be "alway". Did you mean "always"?',
      '7: Duplicate key "postgres": it is already set on line 2. Remove one of the two, or merge them.',
      '7: ${PORT_wbe} names no service. Did you mean "web"?',
    ]);
  });

  test.for([
    [{ cmd: null }, 'has nothing to run'],
    [{ needs: 'db' }, 'must be a list'],
    [{ port: 70000 }, 'must be <= 65535'],
    [{ port: 3000, noPort: true }, 'both "port" and "noPort"'],
    [{ noPort: true, healthPath: '/' }, 'no port to check'],
    [{ healthPath: 'health' }, 'Start it with "/"'],
    [{ healthMode: 'command' }, 'needs "health"'],
    [{ healthLog: '(' }, 'Invalid regular expression'],
    [{ task: true, cmd: 'x ${PORT}' }, 'is a task'],
    [{ use: 'redsi' }, 'Did you mean "redis"?'],
    [{ remote: 'http://localhost:1' }, 'cannot also run here'],
    [{ cmd: null, remote: 'localhost:1' }, 'scheme://host:port'],
    [{ env: { 'a.b': 1 } }, 'not a valid name'],
    [{ env: { A: 'x\0y' } }, 'NUL'],
    [{ noPort: true, env: { A: '${URL_api}' } }, 'has no port'],
  ])('%j', async ([fields, expected]) => {
    expect(await problemsOf(withService(fields))).toEqual([expect.stringContaining(expected)]);
  });

  test('two services cannot share a variable or a fixed port', async () => {
    const services = { 'a-b': { cmd: 'x', port: 4001 }, a_b: { cmd: 'x', port: 4001 }, a: { cmd: 'x', ports: ['b'] } };
    expect((await problemsOf({ services })).join('\n')).toMatch(
      /share the variable PORT_a_b[\s\S]*both have the port 4001[\s\S]*"a" would share/,
    );
  });

  test('x-* keys are free, and any name will do for a service', async () => {
    const config = await loadThis(
      '{"x-a": 1, "services": {"x-b": 1, "constructor": {"cmd": "a", "x-c": []}, "__proto__": {"cmd": "b"}}}',
    );
    expect([...config.services.keys()]).toEqual(['constructor', '__proto__']);
  });
});

describe('limits', () => {
  test('5 MB', async () => {
    const ofSize = (size) => JSON.stringify(withService({})).padEnd(size);
    expect((await loadThis(ofSize(5 * 1024 * 1024))).services.size).toBe(1);
    expect(await problemsOf(ofSize(5 * 1024 * 1024 + 1))).toEqual([expect.stringContaining('limit of 5 MB')]);
  });

  test('1,000 services', async () => {
    const many = (length) => ({
      services: Object.fromEntries(Array.from({ length }, (_, index) => [`s${index}`, { cmd: 'x' }])),
    });
    expect((await loadThis(many(1000))).services.size).toBe(1000);
    expect(await problemsOf(many(1001))).toEqual([expect.stringContaining('limit of 1,000')]);
  });

  test.for(['{"services": {"a": {"cmd": "x"}}, "x-deep": %}', 'services: {a: {cmd: x}}\nx-deep: %'])(
    'nesting of 64 in %j',
    async (template) => {
      const nested = (depth) => template.replace('%', '['.repeat(depth - 1) + ']'.repeat(depth - 1));
      expect((await loadThis(nested(64))).services.size).toBe(1);
      for (const depth of [65, 20_000])
        expect(await problemsOf(nested(depth))).toEqual([expect.stringContaining('limit of 64')]);
    },
  );

  test('YAML aliases that multiply or loop are refused', async () => {
    const levels = Array.from(
      { length: 9 },
      (_, level) => `x-${level + 1}: &l${level + 1} [${Array(9).fill(`*l${level}`)}]`,
    );
    expect(await problemsOf(['x-0: &l0 [a]', ...levels].join('\n'))).toEqual([expect.stringContaining('alias')]);
    expect(await problemsOf('x-loop: &loop [*loop]')).toEqual([expect.stringContaining('limit of 64')]);
  });
});

describe('layers', () => {
  test('the current branch, then local: objects merge, arrays replace, null removes', async () => {
    execFileSync('git', ['init', '-q', '-b', 'feature/x', dir]);
    write(
      '.portdaddyrc.feature-x',
      'services:\n  api: {env: {A: branch, B: branch}, needs: [cache]}\n  cache: {cmd: c}',
    );
    write('.portdaddyrc.local', { services: { db: null, api: { env: { B: 'local', C: null } } } });
    const config = await loadThis({
      services: { db: { cmd: 'd' }, api: { cmd: 'a', needs: ['db'], env: { A: 0, B: 0, C: 0, D: 0 } } },
    });
    expect(config.services.get('api').env).toEqual({ A: 'branch', B: 'local', D: '0' });
    expect(config.services.get('api').needs).toEqual(['cache']);
    expect(config.layers).toMatchObject([
      { type: 'branch', added: ['cache'] },
      { type: 'local', removed: ['db'] },
    ]);
  });

  test('a problem is placed in the layer that wrote it, and a branch with no file is named', async () => {
    write('.portdaddyrc', withService({}));
    expect((await load({ branch: 'a/b' })).warnings).toMatchObject([{ file: path.join(dir, '.portdaddyrc.a-b') }]);
    write('.portdaddyrc.local', { services: { api: { needs: ['gone'] } } });
    await expect(load()).rejects.toThrow('.portdaddyrc.local:5:9: "api" needs "gone"');
  });
});

describe('variables', () => {
  async function environmentOf(content, caller = {}) {
    const config = await loadThis(content, { env: caller });
    const ports = new Map(
      [...config.services.values()].map(({ name, hasPort }, index) => [
        name,
        { main: hasPort ? 4000 + index : undefined, extra: {} },
      ]),
    );
    return new StackEnvironment(config, ports, caller).of(config.services.get('api'));
  }

  test('later wins: shell, env files, top-level env, injected, own env', async () => {
    write('top.env', 'B=top\nC=top\nD=top');
    write('own.env', 'C=own\nD=own');
    const api = {
      cmd: 'x',
      envFile: 'own.env',
      env: { PORTDADDY_SERVICE: 'mine', E: '${A}-${D}-${NOPE:-${B}}-$${A}-$A' },
    };
    const { all } = await environmentOf(
      { envFile: 'top.env', env: { D: 'env', PORT: 1 }, services: { api } },
      { A: 'shell', B: 'shell' },
    );
    expect(all()).toMatchObject({
      A: 'shell',
      B: 'top',
      C: 'own',
      D: 'env',
      PORT: '4000',
      PORTDADDY_SERVICE: 'mine',
      E: 'shell-env-top-${A}-$A',
    });
  });

  test("in commands, only ports and URLs are expanded; an unknown one may be the caller's", async () => {
    const cmd = "run ${PORT} '${PORT_a-b}' ${PORT_a_b} ${URL_a-b}/x ${HOME} ${PORT:-1} $$ ${PORT_mine}";
    const { command } = await environmentOf({ services: { api: { cmd }, 'a-b': { cmd: 'x' } } }, { PORT_mine: '1' });
    expect(command(cmd)).toBe("run 4000 '4001' 4001 http://localhost:4001/x ${HOME} ${PORT:-1} $$ ${PORT_mine}");
  });

  test('noPort gives way to a mention of ${PORT}', async () => {
    expect((await environmentOf(withService({ noPort: true }))).all().PORT).toBeUndefined();
    expect((await environmentOf(withService({ noPort: true, health: 'curl localhost:${PORT}' }))).all().PORT).toBe(
      '4000',
    );
  });

  test.for([
    ['pg_ctl -D data start', '4000'],
    ['/usr/lib/postgresql/16/bin/postgres -D data', '4000'],
    ['LANG=C exec postgres', '4000'],
    ['node migrate.js --dialect postgres', undefined],
  ])('PGPORT for "%s" is %s', async ([cmd, expected]) => {
    expect((await environmentOf(withService({ cmd }))).all().PGPORT).toBe(expected);
  });
});
