import { expect, test } from 'vitest';
import { describeLayers } from './layers.ts';
import { load, loadThis, problemsOf, withService, write } from './testing/folder.ts';

test('a service that uses none of the keys has none of their fields', async () => {
  const api = (await loadThis(withService({ autostart: true, once: false, tools: {} }))).services.get('api');
  const fields = ['inputs', 'outputs', 'once', 'preferPort', 'autostart', 'tools', 'envFiles'];
  expect(fields.filter((field) => field in api)).toEqual([]);
});

test('the keys are normalised', async () => {
  const { services, tools } = await loadThis(`
tools: { node: 20.10, pnpm: 9 }
services:
  db: { use: postgres }
  seed: { cmd: run, task: true, inputs: a.sql, outputs: [b, c], once: true }
  api: { cmd: run, preferPort: "3000", autostart: false, tools: { node: "*", bun: ">=1.1 <2" } }
`);
  expect(tools).toEqual({ node: '20.10', pnpm: '9' });
  expect(services.get('db').tools).toBeUndefined();
  expect(services.get('seed')).toMatchObject({ inputs: ['a.sql'], outputs: ['b', 'c'], once: true, tools });
  expect(services.get('api')).toMatchObject({
    preferPort: 3000,
    autostart: false,
    tools: { node: '*', pnpm: '9', bun: '>=1.1 <2' },
  });
});

test.for([
  [{ inputs: 'a' }, 'has "inputs", but is not a task'],
  [{ once: true }, 'has "once", but is not a task'],
  [{ preferPort: 3000, port: 3001 }, 'both "port" and "preferPort"'],
  [{ preferPort: 3000, task: true }, 'both "preferPort" and "task"'],
  [{ preferPort: 3000, noPort: true }, 'both "preferPort" and "noPort"'],
  [{ tools: { node: 'lts/*' } }, '"lts/*" is not a version of node'],
  [{ tools: { nod: '22' } }, 'Unknown key "nod" in "services.api.tools". Did you mean "node"?'],
  [{ envFile: { from: 'a' } }, 'has no "path"'],
  [{ envFile: { path: 3 } }, 'must be text'],
  [{ envFile: ['a', { path: 'b', form: 'c' }] }, 'Did you mean "from"?'],
])('%j is refused', async ([fields, message]) => {
  expect(await problemsOf(withService(fields))).toEqual([expect.stringContaining(message)]);
});

test('an override drops the inherited fields that it contradicts', async () => {
  write('.portdaddyrc.local', {
    tools: { node: null },
    services: { a: { port: 4000 }, b: { preferPort: 4001 }, c: { remote: 'https://c.test' } },
  });
  const { services, tools } = await loadThis({
    tools: { node: '22' },
    services: {
      a: { cmd: 'run', preferPort: 3000 },
      b: { cmd: 'run', port: 3001 },
      c: { cmd: 'run', task: true, inputs: 'x', once: true, tools: { bun: '1' } },
    },
  });
  expect(tools).toBeUndefined();
  expect([...services.values()].map((each) => [each.fixedPort, each.preferPort, each.inputs, each.tools])).toEqual([
    [4000, undefined, undefined, undefined],
    [undefined, 4001, undefined, undefined],
    [undefined, undefined, undefined, undefined],
  ]);
});

const wired = {
  env: { DATABASE_URL: '${URL_db}' },
  services: {
    db: { use: 'postgres' },
    api: {
      cmd: 'run',
      needs: ['db'],
      envFile: '.env',
      env: { DB_PORT: '${PORT_db}', DB_HOST: 'localhost', DB_NAME: 'shop', OTHER: '${URL_db:-none}' },
    },
  },
};

test.for(['.portdaddyrc', '.portdaddyrc.local'])('a service that is null in %s leaves no trace', async (file) => {
  write('.env', 'DB_HOST=mine.test');
  write('.portdaddyrc', wired);
  write(
    file,
    file === '.portdaddyrc' ? { ...wired, services: { ...wired.services, db: null } } : { services: { db: null } },
  );
  const config = await load();
  expect(config.env).toEqual({});
  expect(config.services.get('api').needs).toEqual([]);
  expect(config.services.get('api').env).toEqual({ DB_NAME: 'shop', OTHER: '${URL_db:-none}' });
  expect(describeLayers(config).slice(-2)).toEqual([
    'db is null, so it is dropped from the needs of api',
    'db is null, so the config does not set DATABASE_URL, DB_PORT, DB_HOST; your env files or shell can',
  ]);
});

test('a reference to a removed service stays when the caller defines it, and is refused when it is new', async () => {
  write('.portdaddyrc.local', { services: { db: null } });
  expect((await loadThis(wired, { env: { URL_db: 'x' } })).env).toEqual(wired.env);
  write('.portdaddyrc.local', { env: { NEW: '${URL_db}' }, services: { db: null } });
  expect(await problemsOf(wired)).toEqual([expect.stringContaining('${URL_db} names no service')]);
});
