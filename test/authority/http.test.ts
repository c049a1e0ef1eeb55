import { expect } from 'vitest';
import { http, ids, test } from './rig.ts';

test('plain curl lines claim, publish, subscribe, register and break a lock', async ({ box, pd }) => {
  await box.ok('lock deploy-prod --owner agent-1 --ttl 300000');
  const at = `localhost:${box.httpPort}`;
  const env = { no_proxy: '*' };
  const curl = async (line: string) => (await box.run('sh', ['-c', `curl ${line}`], { env })).json;
  const json = "-H 'Content-Type: application/json'";

  const claim = await curl(`-X POST ${at}/claim -d '{"id":"myapp:api"}'`);
  expect(claim).toMatchObject({ id: 'myapp:api', port: (await pd.claim('myapp:api')).port, existing: false });
  const subscriber = box.spawn('curl', ['-sN', `${at}/msg/builds/subscribe`], { env });
  await subscriber.waitFor('subscribed');
  expect(await curl(`-X POST ${at}/msg/builds ${json} -d '{"payload":{"status":"complete"}}'`)).toMatchObject({
    id: 1,
  });
  await subscriber.waitFor(/id: 1\ndata: .*"payload":\{"status":"complete"\}/);
  const agent = await curl(`-X POST ${at}/agents ${json} -d '{"id":"agent-1","name":"Build Agent","type":"ci"}'`);
  expect(agent).toMatchObject({ agentId: 'agent-1', name: 'Build Agent' });
  expect(await curl(`-X POST ${at}/agents/agent-1/heartbeat`)).toMatchObject({ agentId: 'agent-1' });
  expect(await curl(`-X DELETE ${at}/locks/deploy-prod -d '{"force":true}'`)).toMatchObject({ released: true });
  expect(await curl(`-X DELETE ${at}/release -d '{"id":"myapp:*"}'`)).toMatchObject({ released: 1 });
});

test('bad input gets a 4xx that says what is wrong, and the daemon carries on', async ({ box, pd }) => {
  const { port } = await pd.claim('only');
  const pid = box.daemonPid();
  const badIdentities = ['', 'a b', 'a::b', 'a:b:c:d', '../up', 'shop:*', '8080', '..', 'a\u001b[2J', 'x'.repeat(101)];
  const cases = [
    ['POST /claim', '{"id":', 400, 'not valid JSON'],
    ['POST /claim', '[]', 400, 'JSON object'],
    ['POST /claim', {}, 400, '"id" must be'],
    ...badIdentities.map((id) => ['POST /claim', { id }, 400, 'is not an identity']),
    ['POST /claim', { id: 'a', port: 70_000 }, 400, '"port" must be'],
    ['POST /claim', { id: 'a', range: [9, 1] }, 400, '"range" must be'],
    ['POST /claim', { id: 'a', expires: 'soon' }, 400, '"expires" must be'],
    ['POST /claim', { id: 'a', metadata: [] }, 400, '"metadata" must be'],
    ['POST /claim', { id: 'a', range: [port, port] }, 409, 'has no free port'],
    ['POST /msg/big', { payload: 'x'.repeat(1024 * 1024) }, 413, 'limit of 1 MB'],
    ['POST /msg/deep', `{"payload":${'['.repeat(50_000)}${']'.repeat(50_000)}}`, 400, 'nested at most 64'],
    ['POST /msg/empty', {}, 400, '"payload" must be'],
    ['GET /msg/a?after=last', undefined, 400, '"after" must be'],
    ['GET /services/nobody', undefined, 404, 'has no claim'],
    ['GET /services?port=http', undefined, 400, '"port" must be'],
    ['DELETE /release', {}, 400, 'Say what to release'],
    ['POST /locks/a', { ttl: -1 }, 400, '"ttl" must be'],
    ['POST /locks/a%00b', {}, 400, '"name" must be'],
    ['POST /agents', { id: 7 }, 400, '"id" must be'],
    ['POST /agents/nobody/heartbeat', undefined, 404, 'Register it first'],
  ];
  for (const [call, body, status, words] of cases) {
    const [method, route] = call.split(' ');
    const expected = { status, body: { error: expect.stringContaining(words), code: expect.any(String) } };
    expect(await http(box, method, route, body), call).toMatchObject(expected);
  }
  expect(await ids(pd)).toEqual(['only']);
  expect(box.daemonPid()).toBe(pid);
});

test('without the token nothing is bound or read, and no folder or process is named', async ({ box, pd }) => {
  box.config({ api: box.server() });
  await pd.up();
  for (const field of [{ hold: true }, { host: '127.0.0.1' }, { cwd: box.dir }])
    expect((await http(box, 'POST', '/claim', { id: 'a', ...field })).status).toBe(401);
  const port = box.sparePort();
  await box.stranger(port);
  const answers = [
    await http(box, 'POST', '/claim', { id: 'a', port, range: box.portRange }),
    await http(box, 'GET', '/services'),
  ];
  expect(answers[1].body.count).toBe(2);
  expect(JSON.stringify(answers)).not.toMatch(/\/tmp|node|pid \d/);
});
