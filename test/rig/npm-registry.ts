import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import type { Sandbox } from './sandbox.ts';

/** A PATH that holds these programs of the machine and no others. */
export function pathWith(box: Sandbox, ...programs: string[]) {
  const folder = fs.mkdtempSync(path.join(box.base, 'path-'));
  for (const program of programs) {
    const file = execFileSync('/bin/sh', ['-c', `command -v ${program}`], { encoding: 'utf8' }).trim();
    fs.symlinkSync(file, path.join(folder, program));
  }
  return folder;
}

/** An npm registry on loopback, which ends with the test. */
export class NpmRegistry {
  url = '';
  requests: http.IncomingMessage[] = [];
  /** While it is pending, downloads stop halfway. */
  gate: Promise<unknown> | undefined;
  server = http.createServer((request, response) => this.answer(request, response));
  private documents = new Map();
  private tarballs = new Map<string, Buffer>();

  constructor(private box: Sandbox) {}

  static async start(box: Sandbox) {
    const registry = new NpmRegistry(box);
    await once(registry.server.listen(box.sparePort(), '127.0.0.1'), 'listening');
    registry.url = `http://127.0.0.1:${registry.server.address().port}/`;
    onTestFinished(() => registry.close());
    return registry;
  }

  get downloads() {
    return this.requests.flatMap(({ url }) => (url.endsWith('.tgz') ? path.basename(url) : []));
  }

  close() {
    this.server.close();
    this.server.closeAllConnections();
  }

  /** `dist` overrides what the registry says about the tarball. */
  publish(manifest, files: Record<string, string>, { dist = {}, time = '2020-01-01T00:00:00Z' } = {}) {
    const { name, version } = manifest;
    const dir = fs.mkdtempSync(path.join(this.box.base, 'publish-'));
    for (const [file, text] of Object.entries({ ...files, 'package.json': JSON.stringify(manifest) }))
      this.box.write(path.join(dir, 'package', file), text);
    const tarball = execFileSync('tar', ['-czf', '-', '-C', dir, 'package']);
    const route = `${name}/-/${path.basename(name)}-${version}.tgz`;
    this.tarballs.set(route, tarball);
    const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
    const document = this.documents.get(name) ?? { name, versions: {}, time: {} };
    const number = version.replace(/^v/, '');
    document.versions[number] = {
      ...manifest,
      version: number,
      dist: { tarball: this.url + route, integrity, ...dist },
    };
    document.time[number] = time;
    this.documents.set(name, { ...document, 'dist-tags': { latest: number } });
  }

  private async answer(request: http.IncomingMessage, response: http.ServerResponse) {
    this.requests.push(request);
    const route = decodeURIComponent(request.url).slice(1);
    const tarball = this.tarballs.get(route);
    if (tarball) {
      response.writeHead(200, { 'content-length': tarball.length }).write(tarball.subarray(0, 50));
      await this.gate;
      return response.end(tarball.subarray(50));
    }
    const document = this.documents.get(route);
    response.writeHead(document ? 200 : 404, { 'content-type': 'application/json' });
    response.end(JSON.stringify(document ?? { error: 'Not found' }));
  }
}
