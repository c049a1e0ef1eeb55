import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { eventually } from '../rig/index.ts';
import { killDaemon, test } from './rig.ts';

/** `answer` gives the status for an event, or nothing to leave it unanswered. */
async function receiver(box, answer: (event) => number | undefined = () => 204) {
  const port = box.sparePort();
  const calls = [];
  const server = http.createServer(async (request, response) => {
    const body = await text(request);
    const status = answer(JSON.parse(body));
    calls.push({ ...JSON.parse(body), body, headers: request.headers });
    if (status) response.writeHead(status).end();
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${port}/hook?key=private`, calls, types: () => calls.map(({ type }) => type) };
}

test('events arrive in order and signed, as far as they were asked for', async ({ box, pd }) => {
  box.config({ api: box.server() });
  const { url, calls, types } = await receiver(box);
  const { id, secret } = (await box.ok(`webhook add ${url} --event service.healthy,claim --event lock,agent --json`))
    .json;
  await pd.up();
  await pd.publish('builds', 'unheard');
  await pd.register();
  await pd.lock('deploy');
  await pd.unregister();
  await pd.down();
  const expected =
    'claim.created service.healthy agent.registered lock.acquired agent.unregistered lock.released claim.released';
  await eventually(() => expect(types()).toEqual(expected.split(' ')));
  expect(calls[1].data).toMatchObject({ id: 'shop:api', port: calls[0].data.port });
  for (const { body, headers } of calls) {
    const signature = createHmac('sha256', secret).update(`${headers['x-portdaddy-timestamp']}.${body}`).digest('hex');
    expect(headers['x-portdaddy-signature']).toBe(`sha256=${signature}`);
  }

  expect((await box.ok('webhook list --json')).stdout).not.toMatch(new RegExp(`${secret}|private`));
  await box.ok(`webhook remove ${id}`);
  expect(await pd.listWebhooks()).toEqual([]);
  await expect(pd.addWebhook(url, { events: ['lock.aquired'] })).rejects.toThrow('Did you mean "lock.acquired"?');
  await expect(pd.addWebhook('not a url')).rejects.toMatchObject({ code: 'BAD_URL' });
});

test('a failed delivery is tried five times, counted across a crash; a refused one only once', async ({ box, pd }) => {
  const statuses = { failing: 500, refused: 400, fine: 200 };
  const { url, calls } = await receiver(box, ({ data }) => statuses[data.id]);
  await pd.addWebhook(url);
  for (const id of Object.keys(statuses)) await pd.claim(id);
  // A new daemon tries at once, which also spares this test the longest pause.
  await eventually(() => expect(calls.length).toBeGreaterThanOrEqual(4));
  await killDaemon(box);
  await eventually(async () =>
    expect(await pd.listWebhooks()).toMatchObject([{ pending: 0, delivered: 1, failed: 2 }]),
  );
  expect(calls.map(({ data }) => data.id)).toEqual([...Array(5).fill('failing'), 'refused', 'fine']);
});

test('the event stream tells of changes that no request caused', async ({ box, pd }) => {
  await pd.listLocks();
  const headers = { authorization: `Bearer ${fs.readFileSync(`${box.home}/token`, 'utf8')}` };
  const [stream] = await once(http.get(`http://127.0.0.1:${box.httpPort}/events`, { headers }), 'response');
  await pd.publish('builds', 1);
  await pd.claim('brief', { expires: 50 });
  let received = '';
  for await (const chunk of stream) {
    received += chunk;
    if (received.includes('expired')) break;
  }
  expect(received.match(/(?<="type":")[^"]+/g)).toEqual(['channel.published', 'claim.created', 'claim.released']);
});
