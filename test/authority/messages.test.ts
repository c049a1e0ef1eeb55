import { once } from 'node:events';
import { get } from 'node:http';
import { expect } from 'vitest';
import { eventually } from '../rig/index.ts';
import { http, killDaemon, test } from './rig.ts';

const payloads = (messages) => messages.map(({ payload }) => payload);

test('pd sub prints what pd pub sends, one line each', async ({ box, pd }) => {
  await pd.publish('builds', 'before');
  const subscriber = box.start('sub builds --count 3');
  await subscriber.waitFor('Listening');
  await box.ok(['pub', 'builds', '{ "status": "complete" }']);
  await box.run('sh', ['-c', `printf 'two\\nlines\\n' | "$0" "$1" pub builds`, process.execPath, box.entry]);
  await box.ok('pub builds 1.10 --sender me');
  expect(await subscriber.done).toMatchObject({ code: 0, stdout: '{"status":"complete"}\n"two\\nlines"\n1.10\n' });
  expect((await box.ok('sub builds --after 3 --count 1 --json')).json).toMatchObject({ id: 4, sender: 'me' });
  expect((await box.pd('sub builds --count 1 --timeout 50')).code).toBe(1);
});

test('a subscriber sees each message once and in order, through a crash and a stop', async ({ box, pd }) => {
  const seen = [];
  const subscription = pd.subscribe('work', ({ payload }) => seen.push(payload));
  await subscription.ready;
  for (let number = 0; number < 60; number++) {
    const sending = pd.publish('work', number);
    if (number === 0 || number === 20) await killDaemon(box);
    await sending;
    if (number === 40) await box.ok('stop');
  }
  await eventually(() => expect(seen.at(-1)).toBe(59));
  subscription.close();
  await subscription.done;
  expect(seen).toEqual([...Array(60).keys()]);
});

test("a handler's error ends its subscription, even one that looks like a lost connection", async ({ pd }) => {
  await pd.publish('work', 1);
  const failure = Object.assign(new Error('missing'), { code: 'ENOENT' });
  await expect(pd.subscribe('work', () => Promise.reject(failure), { after: 0 }).done).rejects.toBe(failure);
  await expect(pd.subscribe('two words', () => {}).ready).rejects.toMatchObject({ status: 400 });
});

test('stored messages can be paged, polled, expired and cleared, and an id is never used twice', async ({
  box,
  pd,
}) => {
  for (const payload of [false, 0, '', { a: ['\0', '🙂'] }]) await pd.publish('log', payload);
  await pd.publish('log', 'brief', { expires: 1 });
  await eventually(async () =>
    expect(payloads(await pd.getMessages('log'))).toEqual([false, 0, '', { a: ['\0', '🙂'] }]),
  );
  expect(payloads(await pd.getMessages('log', { after: 1, limit: 1 }))).toEqual([0]);
  expect(await pd.getMessages('log', { limit: 1 })).toMatchObject([{ id: 4 }]);
  expect((await http(box, 'GET', '/msg/log/poll?timeout=1')).body).toEqual({ message: null, lastId: 5 });

  await pd.clearChannel('log');
  const polling = http(box, 'GET', '/msg/log/poll?after=5');
  for (const _ of [1, 2])
    expect((await http(box, 'POST', '/msg/log', { payload: 'new', requestId: 'same' })).body.id).toBe(6);
  expect((await polling).body.message).toMatchObject({ id: 6, payload: 'new' });
  expect(await pd.listChannels()).toMatchObject([{ channel: 'log', count: 1, lastId: 6 }]);
});

test('the daemon queues nothing for a stalled subscriber, who later reads on from the store', async ({ box, pd }) => {
  await pd.listChannels();
  const headers = { 'last-event-id': '0' };
  const [stream] = await once(get(`http://127.0.0.1:${box.httpPort}/msg/big/subscribe`, { headers }), 'response');
  for (let sent = 0; sent < 40; sent++) await pd.publish('big', 'x'.repeat(900_000));
  // Whatever the daemon had queued would still arrive after this.
  await pd.clearChannel('big');
  await pd.publish('big', 'last');
  let text = '';
  for await (const chunk of stream) {
    text += chunk.toString().replace(/x{2,}/g, '');
    if (text.includes('"last"')) break;
  }
  const received = text.match(/^id: \d+$/gm);
  expect(received.length).toBeLessThan(25);
  expect([received[0], received.at(-1)]).toEqual(['id: 1', 'id: 41']);
});

test('pd pub stops reading an endless stdin at the limit', async ({ box }) => {
  const { code, stderr } = await box.spawn('sh', ['-c', 'yes | "$0" "$1" pub c', process.execPath, box.entry]).done;
  expect(code).not.toBe(0);
  expect(stderr).toContain('limit of 1 MB');
});
