import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StackEnvironment } from './environment.ts';
import { loadConfig } from './load.ts';
import { configuredLabel, hashedLabel, serviceLabel } from './names.ts';
import { variableSuffix } from './references.ts';
import { dir, write } from './testing/folder.ts';

const names = fc.oneof(
  fc.string({ unit: 'grapheme', minLength: 1, maxLength: 70 }),
  fc.string({
    unit: fc.constantFrom('a', 'A', 'xn', '-', '_', '.', '1', 'é', 'a'.repeat(31)),
    minLength: 1,
    maxLength: 5,
  }),
);

test('any name gives a label that a browser accepts as it is', () => {
  const holds = fc.property(names, (name) => {
    for (const label of [configuredLabel(name), serviceLabel(name), hashedLabel(name)]) {
      expect(label).toMatch(/^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/);
      expect(new URL(`http://${label}.shop.localhost`).hostname).toBe(`${label}.shop.localhost`);
    }
  });
  fc.assert(holds, { seed: 1, numRuns: 1000 });
});

test('the services of one config and the runs beside them never share a label', () => {
  const holds = fc.property(
    fc.uniqueArray(names, { selector: variableSuffix }),
    fc.array(names),
    (configured, runs) => {
      const services = new Map(configured.map((name) => [name, { name }]));
      const all = new Set([...configured, ...runs, ...configured.map(configuredLabel)]);
      expect(new Set([...all].map((name) => serviceLabel(name, services))).size).toBe(all.size);
    },
  );
  fc.assert(holds, { seed: 1, numRuns: 500 });
});

test('labels stay what they are', () => {
  expect(['web', 'fraud_detection', 'api.v2', 'API', '日本'].map(configuredLabel)).toEqual([
    'web',
    'fraud-detection',
    'api-v2',
    'api--c8e599',
    'x--cf2abf',
  ]);
});

const SITE = { domain: 'shop.localhost', scheme: 'http', port: 2876 };

async function load(services, env = {}, rest = {}) {
  write('.portdaddyrc', { ...rest, services });
  return loadConfig({ cwd: dir, env });
}

async function expanded(text, { site = SITE, caller = {} } = {}) {
  const others = { 'my-api': { cmd: 'x' }, cache: { use: 'redis' }, far: { remote: 'https://example.test' } };
  const config = await load({ web: { cmd: 'x', env: { VALUE: text } }, ...others }, caller);
  const ports = new Map([...config.services.keys()].map((name, index) => [name, { main: 4000 + index, extra: {} }]));
  return new StackEnvironment(config, ports, caller, site ?? undefined).of(config.services.get('web')).own.VALUE;
}

test('${PUBLIC_URL_x} is the name, or the plain URL where there is none', async () => {
  expect(await expanded('${PUBLIC_URL_my-api} ${PUBLIC_URL_my_api}/v1 ${URL_my-api}')).toBe(
    'http://my-api.shop.localhost:2876 http://my-api.shop.localhost:2876/v1 http://localhost:4001',
  );
  expect(await expanded('${PUBLIC_URL_far}')).toBe('https://example.test');
  expect(await expanded('${PUBLIC_URL_cache}')).toBe(await expanded('${URL_cache}'));
  expect(await expanded('${PUBLIC_URL_web}', { site: null })).toBe('http://localhost:4000');
  expect(await expanded('${PUBLIC_URL_web}', { site: { ...SITE, scheme: 'https', port: 443 } })).toBe(
    'https://web.shop.localhost',
  );
});

test("a variable of that name keeps its meaning, unless it is another checkout's name", async () => {
  expect(await expanded('${PUBLIC_URL_web}', { caller: { PUBLIC_URL_web: 'https://cdn.test' } })).toBe(
    'https://cdn.test',
  );
  expect(await expanded('${PUBLIC_URL_web}', { caller: { PUBLIC_URL_web: 'http://web.shop-x.localhost:2876' } })).toBe(
    'http://web.shop.localhost:2876',
  );
  expect(await expanded('${PUBLIC_URL_cdn-none} ${PUBLIC_URL_cdn:-none} [${PUBLIC_URL_cdn}]')).toBe('none none []');
  const { warnings } = await load({ web: { cmd: 'x ${PUBLIC_URL_wbe}' } });
  expect(warnings).toMatchObject([{ fix: expect.stringContaining('"web"') }]);
});

test('idleTimeout is seconds or a duration, and lazy needs HTTP', async () => {
  const { services } = await load(
    { a: { cmd: 'x', idleTimeout: 1.5 }, b: { cmd: 'x', lazy: true }, c: { cmd: 'x', noPort: true } },
    {},
    { idleTimeout: '10m' },
  );
  expect([...services.values()].map(({ idleTimeoutMs }) => idleTimeoutMs)).toEqual([1500, 600_000, undefined]);
  await expect(load({ a: { cmd: 'x', idleTimeout: '3 fortnights' } })).rejects.toThrow('is not a duration');
  for (const entry of [{ use: 'postgres' }, { cmd: 'x', task: true }, { cmd: 'x', noPort: true }])
    await expect(load({ a: { ...entry, lazy: true } })).rejects.toThrow('serves no HTTP');
});
