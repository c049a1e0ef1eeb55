import { once } from 'node:events';
import { expect } from 'vitest';
import { eventually } from '../rig/index.ts';
import { bystander, clientOf, http, ids, killDaemon, sdk, test } from './rig.ts';

const queued = (pd, waiting: number) =>
  eventually(async () => expect(await pd.listLocks()).toMatchObject([{ waiting }]));

test('a lock has one holder, who alone can extend or release it', async ({ box, pd }) => {
  const first = (await box.ok('lock deploy --owner one --ttl 300000 --json')).json;
  await killDaemon(box);
  const refusal = await pd.lock('deploy', { owner: 'one' }).catch((error) => error);
  expect(refusal).toBeInstanceOf(sdk.LockHeldError);
  expect(refusal).toMatchObject({ code: 'LOCK_HELD', status: 409, holder: 'one' });
  await expect(pd.extendLock('deploy')).rejects.toMatchObject({ holder: 'one' });
  expect((await pd.extendLock('deploy', { owner: 'one', ttl: '1h' })).expiresAt).toBeGreaterThan(first.expiresAt);
  expect(await box.pd('unlock deploy')).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect((await box.ok('locks')).stdout).toMatch(/deploy +one/);
  await box.ok('unlock deploy --force');

  const second = await pd.lock('deploy', { owner: 'one' });
  expect(second.token).toBeGreaterThan(first.token);
  await expect(pd.unlock('deploy', { token: first.token })).rejects.toMatchObject({ code: 'LOCK_HELD' });
  expect(await pd.unlock('deploy', { token: second.token })).toEqual({ name: 'deploy', released: true });
  await expect(pd.extendLock('deploy')).rejects.toMatchObject({ code: 'LOCK_NOT_HELD' });
});

test('waiters are served in order, and one that gives up leaves the queue', async ({ pd }) => {
  await pd.lock('a/b?c');
  const order = [];
  const leaving = new AbortController();
  const waiters = [];
  for (const index of [1, 2, 3, 4]) {
    const signal = index === 2 ? leaving.signal : undefined;
    waiters.push(pd.withLock('a/b?c', () => order.push(index), { signal }).catch((error) => error.name));
    await queued(pd, index);
  }
  leaving.abort();
  await queued(pd, 3);
  await expect(pd.lock('a/b?c', { wait: 20 })).rejects.toMatchObject({ code: 'LOCK_HELD' });
  await pd.unlock('a/b?c');
  expect(await Promise.all(waiters)).toEqual([1, 'AbortError', 2, 3]);
  expect(order).toEqual([1, 3, 4]);
});

test('a lock passes on when it expires or its process dies', async ({ box, pd }) => {
  await pd.lock('brief', { ttl: 100 });
  expect((await pd.lock('brief', { owner: 'next', wait: true })).owner).toBe('next');
  const holder = bystander(box);
  await pd.lock('tied', { pid: holder.pid });
  const waiting = pd.lock('tied', { owner: 'next', wait: true });
  await holder.end();
  expect((await waiting).owner).toBe('next');
});

test('a repeated request takes and releases a lock only once', async ({ box, pd }) => {
  await pd.listLocks();
  const take = () => http(box, 'POST', '/locks/x', { owner: 'me', requestId: 'take' });
  const release = () => http(box, 'DELETE', '/locks/x', { owner: 'me', requestId: 'release' });
  expect((await take()).body.token).toBe((await take()).body.token);
  await release();
  await pd.lock('x', { owner: 'me' });
  expect((await release()).body.released).toBe(true);
  expect(await pd.listLocks()).toHaveLength(1);
});

test('withLock renews, releases after a throw, and tells when the lock is lost', async ({ pd }) => {
  const failure = new Error('no luck');
  await expect(pd.withLock('job', () => Promise.reject(failure))).rejects.toBe(failure);
  const outcome = pd.withLock(
    'job',
    async ({ expiresAt, signal }) => {
      const lost = once(signal, 'abort');
      await eventually(async () => expect((await pd.listLocks())[0].expiresAt).toBeGreaterThan(expiresAt));
      await pd.unlock('job', { force: true });
      await lost;
    },
    { ttl: 6000 },
  );
  await expect(outcome).rejects.toBeInstanceOf(sdk.LockLostError);
});

test('pd lock runs a command under the lock, after waiting for it, and passes on its exit code', async ({
  box,
  pd,
}) => {
  const { token } = await pd.lock('job');
  const command = box.start(['lock', 'job', '--', 'sh', '-c', 'echo "$PORTDADDY_LOCK_TOKEN" --json; exit 7']);
  await queued(pd, 1);
  expect((await box.pd('lock job --no-wait -- true')).code).toBe(1);
  await pd.unlock('job');
  expect(await command.done).toMatchObject({ code: 7, stdout: `${token + 1} --json\n`, stderr: '' });
  expect(await pd.listLocks()).toEqual([]);
});

test("a silent or departed agent's locks and claims are released, and nobody else's", async ({ box, pd }) => {
  const [quiet, leaving] = [clientOf(box, { agentId: 'quiet' }), clientOf(box, { agentId: 'leaving' })];
  await box.ok('agent register leaving --name Leaver --type ci');
  for (const [name, client] of Object.entries({ quiet, leaving, other: pd }))
    await Promise.all([client.claim(name), client.lock(name)]);
  await quiet.claim('other');
  await quiet.register({ ttl: 50 });
  await eventually(async () => expect(await ids(pd)).toEqual(['leaving', 'other']));
  expect((await box.ok('agent list')).stdout).toMatch(/leaving +Leaver +ci +active.*\n +quiet .* silent/);
  expect(await quiet.register({ ttl: '1h' })).toMatchObject({ status: 'active', wasSilent: true });

  const gone = await box.ok('agent unregister --json', { env: { PORTDADDY_AGENT: 'leaving' } });
  expect(gone.json).toMatchObject({ locks: ['leaving'], claims: ['leaving'] });
  expect(await pd.listLocks()).toMatchObject([{ name: 'other' }]);
  await expect(leaving.heartbeat()).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('startHeartbeat keeps beating, and registers again when the daemon has forgotten the agent', async ({
  box,
  pd,
}) => {
  const { registeredAt } = await pd.register({ name: 'Builder' });
  const heartbeat = pd.startHeartbeat(50);
  try {
    await eventually(async () =>
      expect((await pd.listAgents())[0].lastHeartbeatAt).toBeGreaterThan(registeredAt + 100),
    );
    await http(box, 'DELETE', `/agents/${pd.agentId}`);
    await eventually(async () => expect(await pd.listAgents()).toMatchObject([{ id: pd.agentId, name: 'Builder' }]));
  } finally {
    heartbeat.stop();
  }
});
