import { once } from 'node:events';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { eventually, isRunning, REPOSITORY, type Sandbox, test as withSandbox } from '../rig/index.ts';

export const SDK_URL = pathToFileURL(path.join(REPOSITORY, 'dist/client.mjs')).href;
export const sdk = await import(SDK_URL);

export const clientOf = (box: Sandbox, options = {}) => new sdk.PortDaddy({ env: box.env, cwd: box.dir, ...options });

/** `pd` is a client of the built SDK. Its folder has a config that keeps claims within the sandbox's ports. */
export const test = withSandbox.extend<{ pd: ReturnType<typeof clientOf> }>({
  pd: async ({ box }, use) => {
    box.config({});
    await use(clientOf(box));
  },
});

/** A request over TCP with no token. A text body is sent as it is. */
export async function http(box: Sandbox, method: string, route: string, body?: unknown, headers = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const response = await fetch(`http://127.0.0.1:${box.httpPort}${route}`, {
    method,
    body: text,
    headers: { connection: 'close', ...headers },
  });
  return { status: response.status, body: await response.json() };
}

export async function killDaemon(box: Sandbox) {
  const pid = box.daemonPid();
  process.kill(pid, 'SIGKILL');
  await eventually(() => {
    if (isRunning(pid)) throw new Error('The daemon still runs.');
  });
}

/** Runs module code that has `pd`, a client, and `fs`. */
export function script(box: Sandbox, code: string) {
  const preamble = `import fs from 'node:fs'; import { PortDaddy } from '${SDK_URL}'; const pd = new PortDaddy({ timeout: 0 });`;
  return box.spawn(process.execPath, ['--input-type=module', '-e', preamble + code]);
}

/** A process that does nothing until `end`. */
export function bystander(box: Sandbox) {
  const { child } = box.spawn('sleep', ['600']);
  return { pid: child.pid, end: () => child.kill('SIGKILL') && once(child, 'exit') };
}

export const ids = async (pd, query = {}) => (await pd.listServices(query)).services.map(({ id }) => id);
