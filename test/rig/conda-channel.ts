import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import { requireBinary } from './machine.ts';
import { pathWith } from './npm-registry.ts';
import type { Sandbox } from './sandbox.ts';

export const says = (text: string) => `#!/bin/sh\necho ${text}\n`;

/** A mirror of conda-forge on loopback, which holds only what the test publishes and ends with the test. */
export class CondaChannel {
  requests: string[] = [];
  /** While it is pending, downloads stop halfway. */
  gate: Promise<unknown> | undefined;
  /** The downloads that have begun and are neither done nor given up. */
  open = new Set<http.ServerResponse>();
  server = http.createServer((request, response) => this.answer(request, response));
  archives = new Map<string, Buffer>();
  private packages = {};

  constructor(private box: Sandbox) {}

  /** Also makes the sandbox's user one who has few programs, and whose ~/.condarc names this mirror. */
  static async start(box: Sandbox, skip: TestContext['skip']) {
    for (const program of ['micromamba', 'bzip2']) requireBinary(skip, program);
    const channel = new CondaChannel(box);
    const port = box.sparePort();
    await once(channel.server.listen(port, '127.0.0.1'), 'listening');
    onTestFinished(() => channel.close());
    box.write('../user/.condarc', `channel_alias: http://127.0.0.1:${port}\nremote_max_retries: 0\n`);
    box.write('.git/HEAD', '');
    for (const name of Object.keys(box.env))
      if (/^(CONDA|MAMBA|XDG_|JAVA_HOME)|_proxy$/i.test(name)) delete box.env[name];
    box.env.HOME = box.path('../user');
    box.env.PATH = pathWith(box, 'node', 'micromamba', 'sh', 'ps', 'sleep', 'cat', 'mkfifo');
    return channel;
  }

  get downloads() {
    return this.requests.filter((url) => url.endsWith('.tar.bz2')).map((url) => path.basename(url, '-0.tar.bz2'));
  }

  close() {
    this.server.close();
    this.server.closeAllConnections();
  }

  /** Stops downloads halfway, until the result is called. */
  hold() {
    let release: () => void;
    this.gate = new Promise<void>((resolve) => {
      release = resolve;
    });
    return release;
  }

  publish(
    name: string,
    version: string,
    files: Record<string, string | Buffer> = { [`bin/${name}`]: says(version) },
    depends: string[] = [],
  ) {
    const dir = fs.mkdtempSync(path.join(this.box.base, 'publish-'));
    const index = { name, version, build: '0', build_number: 0, depends, subdir: 'noarch', noarch: 'generic' };
    const paths = Object.entries(files).map(([_path, content]) => {
      this.box.write(path.join(dir, _path), content);
      fs.chmodSync(path.join(dir, _path), 0o755);
      return { _path, path_type: 'hardlink', size_in_bytes: Buffer.byteLength(content) };
    });
    this.box.write(path.join(dir, 'info/index.json'), index);
    this.box.write(path.join(dir, 'info/paths.json'), { paths, paths_version: 1 });
    const archive = execFileSync('tar', ['-cjf', '-', '-C', dir, ...fs.readdirSync(dir)], { maxBuffer: 1 << 26 });
    const file = `${name}-${version}-0.tar.bz2`;
    this.archives.set(file, archive);
    this.packages[file] = {
      ...index,
      size: archive.length,
      sha256: createHash('sha256').update(archive).digest('hex'),
    };
  }

  private async answer({ url, method }: http.IncomingMessage, response: http.ServerResponse) {
    if (method === 'GET') this.requests.push(url);
    const [, subdir, file] = /^\/conda-forge\/([^/]+)\/([^/]+)$/.exec(url) ?? [];
    if (file === 'repodata.json') {
      const packages = subdir === 'noarch' ? this.packages : {};
      return response.setHeader('cache-control', 'max-age=0').end(JSON.stringify({ info: { subdir }, packages }));
    }
    const archive = this.archives.get(file);
    if (!archive) return response.writeHead(404).end();
    this.open.add(response.on('close', () => this.open.delete(response)));
    response.writeHead(200, { 'content-length': archive.length }).write(archive.subarray(0, 50));
    await this.gate;
    response.end(archive.subarray(50));
  }
}
