// image-registry.mjs PORT LAYER: a registry on loopback whose every image is that one tar file.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';

const [port, file] = process.argv.slice(2);
const blobs = new Map();

function blob(kind, content) {
  const digest = `sha256:${createHash('sha256').update(content).digest('hex')}`;
  blobs.set(digest, content);
  return { mediaType: `application/vnd.oci.image.${kind}`, digest, size: content.length };
}

const layer = blob('layer.v1.tar', fs.readFileSync(file));
const settings = {
  os: 'linux',
  architecture: process.arch === 'x64' ? 'amd64' : process.arch,
  config: { Env: ['PATH=/usr/bin:/bin'] },
  rootfs: { type: 'layers', diff_ids: [layer.digest] },
};
const mediaType = 'application/vnd.oci.image.manifest.v1+json';
const config = blob('config.v1+json', Buffer.from(JSON.stringify(settings)));
const manifest = JSON.stringify({ schemaVersion: 2, mediaType, config, layers: [layer] });

http
  .createServer(({ url }, response) => {
    if (url.includes('missing')) response.writeHead(404).end();
    else if (url.includes('/manifests/')) response.writeHead(200, { 'content-type': mediaType }).end(manifest);
    else response.end(blobs.get(url.split('/').at(-1)));
  })
  .listen(Number(port), '127.0.0.1', () => console.log('ready'));
