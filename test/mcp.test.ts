import { pathToFileURL } from 'node:url';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { afterEach, expect } from 'vitest';
import { eventually, isListening, PD, type Sandbox, test } from './rig/index.ts';

const ESCAPE = '\x1b';
const clients: Client[] = [];

afterEach(() => Promise.all(clients.splice(0).map((client) => client.close())));

/** The official client on `pd mcp`. It checks each result against the tool's schema. */
async function connect(box: Sandbox, { cwd = box.dir, root = '', modern = false } = {}) {
  const client = new Client(
    { name: 'test', version: '1' },
    {
      capabilities: root ? { roots: {} } : {},
      versionNegotiation: { mode: modern ? { pin: '2026-07-28' } : 'legacy' },
    },
  );
  if (root) client.setRequestHandler('roots/list', () => ({ roots: [{ uri: pathToFileURL(root).href }] }));
  const env = { ...box.env, HOME: box.base };
  await client.connect(new StdioClientTransport({ command: process.execPath, args: [PD, 'mcp'], cwd, env }));
  clients.push(client);
  const { tools } = await client.listTools();
  const call = async (name: string, input = {}, options = {}) => {
    const { content, structuredContent, isError } = await client.callTool({ name, arguments: input }, options);
    const [{ text }] = content;
    expect(text.length).toBeLessThanOrEqual(32_000);
    expect(text).not.toContain('\\u001b');
    return { isError, ...(structuredContent ?? (text.startsWith('{') ? JSON.parse(text) : { error: text })) };
  };
  return { client, tools, call };
}

test('an agent scans, starts, reads logs, learns why a start failed, and stops', async ({ box }) => {
  const serve = `console.log('${ESCAPE}[32mready${ESCAPE}[0m'); require('node:http').createServer((q, s) => s.end('hello')).listen(process.env.PORT);`;
  box.write('package.json', { name: 'shop', scripts: { start: 'node server.js' } });
  box.write('server.js', serve);
  box.confinePorts();
  const { client, tools, call } = await connect(box);
  expect(tools.map(({ name }) => name).sort()).toEqual(
    'claim down lock logs messages publish release restart run scan send status unlock up wait'.split(' '),
  );

  const preview = await call('scan', { dryRun: true });
  expect([preview.written, preview.services.length, box.exists('.portdaddyrc')]).toEqual([false, 1, false]);
  const [{ name }] = preview.services;
  const progress = [];
  const up = await call('up', {}, { onprogress: ({ message }) => progress.push(message) });
  expect(up).toMatchObject({ isError: false, scanned: box.path('.portdaddyrc'), services: [{ status: 'healthy' }] });
  expect(progress).toContain(`${name}: starting`);
  expect(await (await fetch(up.services[0].url)).text()).toBe('hello');
  expect(up.services[0].publicUrl).toMatch(`.shop.localhost:${box.proxyPort}`);
  expect(await call('scan')).toMatchObject({ written: false, added: [] });
  expect((await call('logs')).lines).toContain(`[${name}] ready`);

  const { resources } = await client.listResources();
  const texts = await Promise.all(
    resources.map(async ({ uri }) => (await client.readResource({ uri })).contents[0].text),
  );
  expect(resources.map(({ uri }) => uri)).toEqual(
    ['', `/${name}`, `/${name}/logs`].map((end) => `portdaddy://services${end}`),
  );
  expect(texts).toEqual([
    expect.stringContaining('"healthy"'),
    expect.stringContaining('"cmd"'),
    expect.stringContaining('ready'),
  ]);
  await expect(client.readResource({ uri: 'portdaddy://services/nope' })).rejects.toThrow(/nope/);

  const flood = `for (let i = 0; i < 300; i++) require('node:fs').writeSync(1, i + ' ' + 'x'.repeat(5000) + '\\n');`;
  box.write('server.js', `${flood} console.error('${ESCAPE}[31mno such table${ESCAPE}[0m'); process.exitCode = 3;`);
  const failures = [{ service: name, exitCode: 3, output: expect.arrayContaining(['no such table']) }];
  expect(await call('restart')).toMatchObject({ isError: true, failures });
  expect(await call('up')).toMatchObject({ isError: true, ok: false, failures });
  expect(await call('status')).toMatchObject({ isError: false, failures });
  const cut = await call('logs', { lines: 1000 });
  expect(cut).toMatchObject({ truncated: true, lines: expect.arrayContaining([`[${name}] no such table`]) });
  expect((await call('logs', { contains: 'READY' })).lines).toEqual([`[${name}] ready`]);

  box.write('server.js', serve);
  await call('up');
  expect(await call('down')).toMatchObject({ ok: true, stopped: [name] });
  expect(await isListening(up.services[0].port)).toBe(false);

  for (const [tool, input, error] of [
    ['up', { services: ['nope'] }, /nope/],
    ['up', { service: name }, /service/],
    ['up', { dir: 'typo' }, /typo is not a folder/],
    ['up', { dir: '~' }, /is not a project/],
  ])
    expect(await call(tool, input)).toMatchObject({ isError: true, error: expect.stringMatching(error) });
});

test('clients of both protocols find the project by their roots, and share one state', async ({ box }) => {
  box.config({ api: box.server() });
  const elsewhere = { cwd: box.base, root: box.dir };
  const [one, two] = await Promise.all([connect(box, elsewhere), connect(box, { ...elsewhere, modern: true })]);
  expect((await one.client.listResources()).resources).toHaveLength(3);
  expect(box.exists('../home')).toBe(false);

  const server = { command: box.puppets.cmd('listen'), name: 'extra' };
  const { port } = await one.call('run', server);
  expect(await two.call('run', server)).toMatchObject({ ok: true, existing: true, port });
  expect(await two.call('wait', { target: 'extra' })).toMatchObject({ port });
  expect(await two.call('wait', { target: 'api', timeoutSeconds: 0.1 })).toMatchObject({
    isError: true,
    code: 'TIMEOUT',
  });

  const claim = await one.call('claim', { id: 'shop:docs' });
  expect(await two.call('claim', { id: 'shop:docs' })).toMatchObject({ port: claim.port, existing: true });
  expect(await two.call('release', { id: 'shop:docs' })).toMatchObject({ ids: ['shop:docs'] });

  const heard = two.call('messages', { channel: 'builds', waitSeconds: 50 });
  await one.call('publish', { channel: 'builds', payload: { done: true } });
  expect(await heard).toMatchObject({ lastId: 1, messages: [{ payload: { done: true } }] });
  await one.call('publish', { channel: 'builds', payload: '"'.repeat(100_000) });
  expect(await two.call('messages', { channel: 'builds', after: 1 })).toMatchObject({
    messages: [{ truncated: true }],
  });

  const { owner } = await one.call('lock', { name: 'schema' });
  for (const tool of ['lock', 'unlock'])
    expect(await two.call(tool, { name: 'schema' })).toMatchObject({
      isError: true,
      error: expect.stringContaining(owner),
    });
  await one.client.close();
  expect(await two.call('lock', { name: 'schema', waitSeconds: 50 })).toMatchObject({ isError: false });
  expect(await two.call('unlock', { name: 'schema' })).toMatchObject({ released: true });
  expect(await box.statuses()).toEqual({ api: 'stopped', extra: 'healthy' });

  await box.ok('stop');
  const cancel = new AbortController();
  const onprogress = ({ message }) => message === 'api: starting' && cancel.abort();
  await two.call('up', {}, { signal: cancel.signal, onprogress }).catch(() => {});
  await two.client.close();
  await eventually(async () => expect(await box.statuses()).toEqual({ api: 'healthy' }));
});

test('an agent sees that a task waits at a prompt, and answers it', async ({ box }) => {
  box.config({ ask: { cmd: `printf 'Name? '; read -r name; echo "hello $name"`, task: true, tty: true } });
  const { call } = await connect(box);
  const up = box.start('up -d');
  await up.waitFor('pd attach ask');
  expect((await call('status')).services).toMatchObject([{ prompt: 'Name?' }]);
  expect((await call('send', { service: 'ask', text: '', enter: false })).screen).toEqual(['Name?']);
  expect((await call('send', { service: 'ask', text: 'Ada' })).screen[0]).toBe('Name? Ada');
  expect((await up.done).code).toBe(0);
  expect((await call('logs')).lines).toContain('[ask] hello Ada');
  expect(await call('send', { service: 'ask', text: 'late' })).toMatchObject({ isError: true, code: 'NOT_RUNNING' });
});
