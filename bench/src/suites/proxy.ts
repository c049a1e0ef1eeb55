import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { endGroup, launch, median, medians, type Row, run } from '../measure.ts';
import { BENCH, NODE_24, peer, usageOf, type Workspace } from '../workspace.ts';

const REQUESTS = 5000;
const LOAD = ['--connections', '50', '--duration', '5'];
const GIGABYTE = 1024 ** 3;

export function get(url: URL, agent?: http.Agent): Promise<http.IncomingMessage> {
  const options = { host: '127.0.0.1', port: url.port, path: url.pathname, headers: { host: url.host }, agent };
  return new Promise((resolve, reject) => http.get(options, resolve).on('error', reject));
}

/** Of requests that are sent one after another on one connection. */
async function latency(url: URL): Promise<number> {
  const agent = new http.Agent({ keepAlive: true });
  const samples: number[] = [];
  while (samples.length < REQUESTS) {
    const began = performance.now();
    const response = await get(url, agent);
    await once(response.resume(), 'end');
    if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`);
    samples.push(performance.now() - began);
  }
  agent.destroy();
  return median(samples);
}

async function requestsASecond(workspace: Workspace, url: URL): Promise<number> {
  const args = [peer('autocannon'), '--json', ...LOAD, '--headers', `host=${url.host}`, `http://127.0.0.1:${url.port}`];
  const { requests, non2xx, errors } = JSON.parse((await run(workspace.command(args))).output);
  if (non2xx + errors > 0) throw new Error(`${url} failed ${non2xx + errors} requests`);
  return requests.average;
}

/** The daemon's peak memory in each quarter of a download, whose reader pauses halfway. */
async function download(workspace: Workspace, url: URL): Promise<Row> {
  const daemon = workspace.pidOf('daemon');
  const before = usageOf(daemon).megabytes;
  const peaks = [0, 0, 0, 0];
  let [bytes, hasPaused] = [0, false];
  const sampler = setInterval(() => {
    const quarter = Math.min(3, Math.floor((4 * bytes) / GIGABYTE));
    peaks[quarter] = Math.max(peaks[quarter] ?? 0, usageOf(daemon).megabytes);
  }, 20);
  for await (const chunk of await get(new URL('/large', url))) {
    bytes += chunk.length;
    if (hasPaused || bytes < GIGABYTE / 2) continue;
    hasPaused = true;
    await sleep(3000);
  }
  clearInterval(sampler);
  if (bytes !== GIGABYTE) throw new Error(`Only ${bytes} bytes arrived`);
  const [first = 0, ...rest] = peaks;
  return {
    what: "The daemon's memory over a 1 GB download",
    result: `${Math.round(before)} MB before; at most ${peaks.map(Math.round).join(', ')} MB in its four quarters`,
    target: 'flat (within 15%)',
    met: Math.max(...rest) <= 1.15 * first,
  };
}

async function freePort(): Promise<number> {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export async function proxy(workspace: Workspace, rounds: number): Promise<Row[]> {
  workspace.write('.portdaddyrc', { services: { web: { cmd: `node ${path.join(BENCH, 'download.cjs')}` } } });
  const [web] = JSON.parse((await run(workspace.pdCommand('up --json'))).output).services;
  const settings = { PORTLESS_STATE_DIR: path.join(workspace.base, 'portless'), PORTLESS_SYNC_HOSTS: '0' };
  const portless = (args: string) => workspace.command([NODE_24, peer('portless'), ...args.split(' ')], settings);
  const port = await freePort();
  const child = launch(portless(`proxy start --no-tls -p ${port} --foreground --skip-trust`), true);
  try {
    await once(child.stdout, 'data');
    await run(portless(`alias web ${web.port}`));
    const urls = {
      pd: new URL(web.publicUrl),
      portless: new URL(`http://web.localhost:${port}`),
      direct: new URL(web.url),
    };
    for (let tries = 0; tries < 100 && (await get(urls.portless)).resume().statusCode !== 200; tries++)
      await sleep(100);
    const memory = await download(workspace, urls.pd);
    const each = (measure: (url: URL) => Promise<number>) =>
      medians(rounds, {
        pd: () => measure(urls.pd),
        portless: () => measure(urls.portless),
        direct: () => measure(urls.direct),
      });
    const [ms, rate] = [await each(latency), await each((url) => requestsASecond(workspace, url))];
    const target = 'no worse than portless';
    const beside = (figures: typeof ms, show: (figure: number) => string) =>
      `${show(figures.pd)}; portless ${show(figures.portless)}; direct ${show(figures.direct)}`;
    return [
      {
        what: 'A request through a name',
        result: beside(ms, (each) => `${each.toFixed(2)} ms`),
        target,
        met: ms.pd <= ms.portless,
      },
      {
        what: 'Requests a second, on 50 connections',
        result: beside(rate, (each) => Math.round(each).toLocaleString('en')),
        target,
        met: rate.pd >= rate.portless,
      },
      memory,
    ];
  } finally {
    await endGroup(child);
  }
}
