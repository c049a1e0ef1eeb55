import dgram from 'node:dgram';
import { once } from 'node:events';
import { expect } from 'vitest';
import { eventually, isListening } from '../rig/index.ts';
import { bystander, ids, killDaemon, test } from './rig.ts';

test('an identity keeps its port through a crash, and gets it again after a release', async ({ box, pd }) => {
  const first = await box.ok('claim shop:api --quiet');
  expect(first.stdout).toMatch(/^\d+\n$/);
  const port = Number(first.stdout);
  expect(port).toBeGreaterThanOrEqual(box.portRange[0]);
  expect(port).toBeLessThanOrEqual(box.portRange[1]);
  await killDaemon(box);
  expect(await pd.claim('shop:api')).toMatchObject({ id: 'shop:api', port, existing: true });

  expect((await box.ok('list')).stdout).toMatch(new RegExp(`shop:api +${port} +claimed`));
  expect((await box.ok(`find ${port} --json`)).json.services[0].id).toBe('shop:api');
  expect((await box.ok('release shop:api')).stdout).toBe('Released shop:api.\n');
  expect((await box.pd('find shop:api')).code).toBe(1);
  expect(await pd.claim('shop:api')).toMatchObject({ port, existing: false });
  const { history } = (await box.ok(`list --history ${port} --json`)).json;
  expect(history.map(({ id, reason }) => [id, reason])).toEqual([
    ['shop:api', null],
    ['shop:api', 'released'],
  ]);
});

test('a preferred port is given when it is free, and otherwise its holder is named', async ({ box, pd }) => {
  const [free, bound] = [box.sparePort(), box.sparePort()];
  await box.stranger(bound);
  expect(await pd.claim('a', { port: free })).toMatchObject({ port: free, warnings: [] });
  expect((await pd.claim('b', { port: free })).warnings[0]).toContain(`Port ${free} is held by a,`);
  const detour = await pd.claim('c', { port: bound });
  expect(detour.port).not.toBe(bound);
  expect(detour.warnings[0]).toContain(`pid ${process.pid}`);
  expect((await pd.claim('a', { port: bound })).warnings[0]).toContain(`a already has port ${free}`);
});

test('several ports come all or not at all, and a block has no hole', async ({ box, pd }) => {
  const [low] = box.portRange;
  const range = [low, low + 7];
  await box.stranger(low + 3);
  await expect(pd.claim('many', { range, count: 8 })).rejects.toMatchObject({ code: 'RANGE_EXHAUSTED', status: 409 });
  await expect(pd.claim('many', { range, count: 5, contiguous: true })).rejects.toThrow('no block of 5 free ports');
  expect(await ids(pd)).toEqual([]);
  const block = await pd.claim('block', { range, count: 4, contiguous: true });
  expect(block.ports).toEqual([low + 4, low + 5, low + 6, low + 7]);
  expect((await pd.claim('rest', { range, count: 3 })).ports.toSorted()).toEqual([low, low + 1, low + 2]);
  await expect(pd.freePorts({ range })).rejects.toMatchObject({ code: 'RANGE_EXHAUSTED' });
  await expect(pd.claim('block', { count: 2 })).rejects.toMatchObject({ code: 'CLAIM_DIFFERS' });
  expect((await pd.release(low + 6)).ids).toEqual(['block']);
});

test('claims are released by pattern and tag, and only those that match', async ({ pd }) => {
  for (const id of ['shop', 'shop:api', 'shop:api:main', 'shopping:api']) await pd.claim(id);
  await pd.claim('blog:web', { tags: ['ci'], metadata: { job: 7 } });
  expect(await ids(pd, { pattern: '*:api' })).toEqual(['shop:api', 'shopping:api']);
  expect(await ids(pd, { pattern: 'sho?:*' })).toEqual([]);
  expect((await pd.claim('blog:web')).metadata).toEqual({ job: 7 });
  expect((await pd.release('shop')).ids).toEqual(['shop']);
  expect((await pd.release('shop:*')).ids).toEqual(['shop:api', 'shop:api:main']);
  expect((await pd.release({ tag: 'ci' })).ids).toEqual(['blog:web']);
  await expect(pd.release({})).rejects.toMatchObject({ status: 400 });
  expect(await ids(pd)).toEqual(['shopping:api']);
});

test('a claim ends when its time is up or its process dies, and claiming again renews it', async ({ box, pd }) => {
  const owner = bystander(box);
  await pd.claim('tied', { pid: owner.pid });
  const { expiresAt } = await pd.claim('renewed', { expires: '1h' });
  await pd.claim('brief', { expires: 20 });
  await killDaemon(box);
  expect((await pd.claim('renewed')).expiresAt).toBeGreaterThan(expiresAt);
  expect(await ids(pd, { pattern: 'tied' })).toEqual(['tied']);
  await owner.end();
  await eventually(async () => expect(await ids(pd)).toEqual(['renewed']));
  const reasons = Object.fromEntries((await pd.history()).map(({ id, reason }) => [id, reason]));
  expect(reasons).toEqual({ renewed: null, tied: 'process ended', brief: 'expired' });
  await expect(pd.claim('late', { pid: owner.pid })).rejects.toMatchObject({ code: 'NO_SUCH_PROCESS' });
});

test('a held port stays bound, also for the next daemon, until it is handed over or released', async ({ box, pd }) => {
  const { port } = await pd.claim('held', { hold: true });
  const other = await pd.claim('other', { hold: true });
  expect(await isListening(port)).toBe(true);
  await killDaemon(box);
  expect(await pd.getService('held')).toMatchObject({ held: true });
  await expect(pd.waitForService(port, { timeout: 300 })).rejects.toMatchObject({ code: 'TIMEOUT' });
  expect(await pd.claim('held')).toMatchObject({ port, held: false });
  expect(await isListening(port)).toBe(false);
  await pd.release('other');
  expect(await isListening(other.port)).toBe(false);
});

test('a UDP claim avoids a bound UDP port, and a host claim looks only at that address', async ({ box, pd }) => {
  const port = box.sparePort();
  const socket = dgram.createSocket('udp4').bind(port, '127.0.0.1');
  await once(socket, 'listening');
  const udp = await pd.claim('dns', { protocol: 'udp', port }).finally(() => socket.close());
  expect(udp.protocol).toBe('udp');
  expect(udp.port).not.toBe(port);
  await box.stranger(port, '127.0.0.1');
  expect((await pd.claim('v4', { host: '127.0.0.1', port })).port).not.toBe(port);
  await expect(pd.claim('named', { host: 'not an address' })).rejects.toMatchObject({ status: 400 });
});

test('a stack honours an earlier claim, shares its ports, and keeps them while it runs', async ({ box, pd }) => {
  box.config({ api: box.server(), web: box.server() });
  const planned = (await box.ok('plan --json')).json.ports;
  const own = box.sparePort();
  await pd.claim('shop:api', { port: own, hold: true });
  await pd.claim('intruder', { port: planned.web });

  const { services } = await pd.up();
  const [api, web] = services.toSorted((a, b) => a.name.localeCompare(b.name));
  expect(api).toMatchObject({ status: 'healthy', port: own });
  expect(web.port).not.toBe(planned.web);
  expect(await pd.getService('shop:web')).toMatchObject({ port: web.port, status: 'healthy' });
  expect((await pd.claim('late', { port: web.port })).port).not.toBe(web.port);
  await expect(pd.release('shop:web')).rejects.toMatchObject({ code: 'SERVICE_RUNNING', status: 409 });
  expect(await pd.release('*')).toMatchObject({ ids: ['intruder', 'late'], refused: ['shop:api', 'shop:web'] });
  expect(await pd.claim('shop:api')).toMatchObject({ port: own, existing: true });

  await pd.down();
  expect((await pd.listServices()).services).toMatchObject([{ id: 'shop:api', port: own, status: 'claimed' }]);
});

test("a service's fixed port is what its identity claims, and another's claim on it stops the start", async ({
  box,
  pd,
}) => {
  const port = box.sparePort();
  box.config({ api: box.server({ port }) });
  expect((await pd.claim('shop:api')).port).toBe(port);
  await pd.release('shop:api');
  await pd.claim('other', { port });
  await expect(pd.up()).rejects.toThrow('pd release other');
  expect(await ids(pd)).toEqual(['other']);
});

test('whatever a folder makes a project called can be claimed', async ({ pd }) => {
  for (const id of ['shop-(copy):api', '.config:web', "ann's&co[2]?:api", '-x%20#y:🚀']) {
    const { port } = await pd.claim(id);
    expect(await pd.getService(id)).toMatchObject({ id, port });
    expect((await pd.release(id)).ids).toEqual([id]);
  }
});
