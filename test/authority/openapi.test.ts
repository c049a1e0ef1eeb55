import fs from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import { expect } from 'vitest';
import { REPOSITORY } from '../rig/index.ts';
import { test } from './rig.ts';

const document = JSON.parse(fs.readFileSync(path.join(REPOSITORY, 'schemas/openapi.json'), 'utf8'));
const ajv = new Ajv({ strict: false }).addSchema({ $id: 'api', components: document.components });

function expectToFit(value: unknown, { schema }, call: string) {
  ajv.validate(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')), value);
  expect(ajv.errors, call).toBeNull();
}

test('requests that fit the OpenAPI document get answers that fit it', async ({ box, pd }) => {
  box.config({ api: box.server() });
  await pd.listLocks();
  const authorization = `Bearer ${fs.readFileSync(path.join(box.home, 'token'), 'utf8')}`;
  const here = { cwd: box.dir, env: box.env };
  const command = [box.puppets.cmd('listen')];
  const calls = [
    ['POST /stack/up', here],
    ['POST /run', { ...here, name: 'extra', command }],
    ['POST /run/claim', { ...here, name: 'own', command, pid: process.pid }],
    ['POST /claim', { id: 'x', range: box.portRange, expires: '1h', tags: ['a'] }],
    ['POST /ports/free', { cwd: box.dir }],
    ['POST /agents', { id: 'x' }],
    ['POST /agents/{id}/heartbeat'],
    ['POST /locks/{name}', { ttl: 60_000 }],
    ['PUT /locks/{name}', { ttl: '1h' }],
    ['POST /msg/{channel}', { payload: [1] }],
    ...'/health /services /services/{id} /ports/history /ports/{port} /portserver /locks /locks/{name} /agents /webhooks'
      .split(' ')
      .map((at) => [`GET ${at}`]),
    ...['/channels', '/msg/{channel}', '/msg/{channel}/poll?after=0'].map((at) => [`GET ${at}`]),
    ...['status', 'logs', 'env', 'logs/flush', 'reset'].map((end) => [`POST /stack/${end}`, here]),
    ...['health', 'info'].map((end) => [`POST /stack/${end}`, { ...here, service: 'api' }]),
    ...['/locks/{name}', '/msg/{channel}', '/agents/{id}'].map((at) => [`DELETE ${at}`, {}]),
    ['DELETE /release', { id: 'x' }],
    ['POST /stack/down', here],
  ];
  for (const [call, body] of calls) {
    const [method, route] = call.split(' ');
    const { requestBody, responses } = document.paths[route.split('?')[0]][method.toLowerCase()];
    if (body) expectToFit(body, requestBody.content['application/json'], call);
    const url = `http://127.0.0.1:${box.httpPort}${route.replace('{port}', box.httpPort).replace(/\{\w+\}/, 'x')}`;
    const response = await fetch(url, { method, body: JSON.stringify(body), headers: { authorization } });
    const text = await response.text();
    expect(response.status, `${call}: ${text}`).toBe(200);
    const promised = responses[200].content[response.headers.get('content-type').split(';')[0]];
    for (const line of text.trim().split('\n')) expectToFit(JSON.parse(line), promised, call);
  }
});
