import { once } from 'node:events';
import http from 'node:http';
import { AwsV4Signer } from 'aws4fetch';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bench } from '../testing/bench.ts';

test('buckets are asked for as another S3 client would sign it, and health waits for them', async () => {
  const { promise: mayAnswer, release } = gate();
  const made = [];
  const server = http.createServer(async ({ url, headers, method }, response) => {
    await mayAnswer;
    const { host, authorization, 'x-amz-date': datetime, 'x-amz-content-sha256': hash } = headers;
    const login = { accessKeyId: 'minioadmin', secretAccessKey: 'sécret', service: 's3', region: 'us-east-1' };
    const signer = new AwsV4Signer({
      url: `http://${host}${url}`,
      method,
      datetime,
      headers: { 'x-amz-content-sha256': hash },
      ...login,
    });
    made.push([method, url, authorization === (await signer.authHeader())]);
    if (url === '/old') response.writeHead(409).end('<Code>BucketAlreadyOwnedByYou</Code>');
    else response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  const { install, prepare, start, shell } = bench('minio');
  install(['minio'], 'echo started; exec /bin/sleep 60');
  const launch = await prepare({
    port: server.address().port,
    buckets: ['old', 'new'],
    settings: { MINIO_ROOT_PASSWORD: 'sécret' },
  });
  await start(launch);
  expect(() => shell(launch.check.command, launch)).toThrow();
  release();
  await vi.waitFor(() => shell(launch.check.command, launch), 30_000);
  expect(made).toEqual([
    ['PUT', '/old', true],
    ['PUT', '/new', true],
  ]);
});

function gate() {
  let release: (value?: unknown) => void;
  const promise = new Promise((resolve) => {
    release = resolve;
  });
  return { promise, release };
}
