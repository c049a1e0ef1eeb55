// buckets.mjs PORT BUCKET...: waits for the MinIO on that loopback port, and creates the buckets that it lacks.
import { createHash, createHmac } from 'node:crypto';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const [port, ...buckets] = process.argv.slice(2);
const { MINIO_ROOT_USER: user, MINIO_ROOT_PASSWORD: password } = process.env;
const region =
  process.env.MINIO_SITE_REGION ?? process.env.MINIO_REGION_NAME ?? process.env.MINIO_REGION ?? 'us-east-1';
const host = `127.0.0.1:${port}`;

/** @param {string} text */
const sha256 = (text) => createHash('sha256').update(text).digest('hex');

/**
 * The headers of a PUT with no body, under AWS Signature Version 4.
 * @param {string} path
 */
function signed(path) {
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const headers = { host, 'x-amz-content-sha256': sha256(''), 'x-amz-date': time };
  const names = Object.keys(headers).join(';');
  const lines = Object.entries(headers).map((header) => header.join(':'));
  const request = ['PUT', path, '', ...lines, '', names, sha256('')].join('\n');
  const scope = [time.slice(0, 8), region, 's3', 'aws4_request'];
  let key = Buffer.from(`AWS4${password}`);
  for (const part of [...scope, ['AWS4-HMAC-SHA256', time, scope.join('/'), sha256(request)].join('\n')])
    key = createHmac('sha256', key).update(part).digest();
  const fields = `Credential=${user}/${scope.join('/')}, SignedHeaders=${names}, Signature=${key.toString('hex')}`;
  return { ...headers, authorization: `AWS4-HMAC-SHA256 ${fields}` };
}

/**
 * Undefined while the server does not answer.
 * @param {string} path
 * @returns {Promise<{ status?: number, body: string } | undefined>}
 */
function put(path) {
  return new Promise((resolve) => {
    const request = http.request(`http://${host}${path}`, { method: 'PUT', headers: signed(path) }, (response) => {
      let body = '';
      response.on('data', (chunk) => {
        body += chunk;
      });
      response.on('close', () => resolve({ status: response.statusCode, body }));
    });
    request.on('error', () => resolve(undefined)).end();
  });
}

for (const bucket of buckets) {
  let answer = await put(`/${bucket}`);
  while (!answer || answer.status === 503) answer = await sleep(200).then(() => put(`/${bucket}`));
  if (answer.status === 200) console.log(`Created the bucket ${bucket}`);
  else if (!answer.body.includes('BucketAlreadyOwnedByYou')) {
    const reason = answer.body.match(/<Message>(.*?)</)?.[1] ?? `HTTP ${answer.status}`;
    console.error(`Error: the bucket ${bucket} could not be created: ${reason}`);
    process.exit(1);
  }
}
