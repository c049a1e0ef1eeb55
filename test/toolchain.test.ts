import fs from 'node:fs';
import path from 'node:path';
import { fetchPackage, findTools, provideTools } from '@port-daddy/toolchain';
import { build } from 'esbuild';
import { expect } from 'vitest';
import { TOOLS } from '../packages/toolchain/src/tools/catalog.ts';
import { eventually, REPOSITORY, type Sandbox, test } from './rig/index.ts';
import { NpmRegistry, pathWith } from './rig/npm-registry.ts';

const says = (text: string) => `#!/bin/sh\necho ${text}\n`;

/** A user with only Node and npm, whose npm knows only the test's registry. */
async function setUp(box: Sandbox) {
  const registry = await NpmRegistry.start(box);
  const bin = pathWith(box, 'node', 'npm');
  const env = { PATH: bin, HOME: box.base, npm_config_globalconfig: box.path('../global.npmrc') };
  box.write('../.npmrc', `registry=${registry.url}\n`);
  box.write('.git/HEAD', '');
  const notices: string[] = [];
  const context = (more = {}) => ({
    env: { ...env, ...more },
    cwd: box.dir,
    home: { dir: box.home },
    notice: (message: string) => notices.push(message),
  });
  const tools = path.join(box.home, 'tools');
  return {
    registry,
    env,
    notices,
    context,
    stored: () => (fs.existsSync(tools) ? fs.readdirSync(tools) : []),
    shell: async (command: string, variables = {}) =>
      (await box.run('/bin/sh', ['-c', command], { env: { ...env, ...variables } })).stdout.trim(),
    install(name: string, script: string) {
      fs.rmSync(path.join(bin, name), { force: true });
      fs.writeFileSync(path.join(bin, name), script, { mode: 0o755 });
    },
    pnpm(version: string, fields = {}, options = {}) {
      const manifest = { name: 'pnpm', version, bin: { pnpm: 'pnpm.sh', pnpx: 'pnpx.sh' }, ...fields };
      registry.publish(manifest, { 'pnpm.sh': says(version), 'pnpx.sh': says(`x${version}`) }, options);
    },
    node(version: string) {
      const node = `#!/bin/sh\n[ "$1" = --version ] && echo v${version} && exit\nUNDER=${version} exec ${process.execPath} "$@"\n`;
      const manifest = { name: TOOLS.node.package(), version: `v${version}` };
      registry.publish(manifest, { 'bin/node': node, 'include/node/node.h': '' });
    },
  };
}

/** Starts processes that each provide pnpm. */
async function terminals(box: Sandbox, env) {
  const outfile = path.join(box.base, 'provide.cjs');
  const contents = `import { provideTools } from '@port-daddy/toolchain';
    const context = { env: ${JSON.stringify(env)}, cwd: process.cwd(), home: { dir: process.env.PORTDADDY_HOME } };
    provideTools({ pnpm: '9' }, { ...context, notice: console.error }).then(({ tools }) => console.log(JSON.stringify(tools[0])));`;
  await build({
    stdin: { contents, resolveDir: REPOSITORY },
    outfile,
    bundle: true,
    platform: 'node',
    logLevel: 'error',
  });
  return () => box.spawn(process.execPath, [outfile]);
}

function hold(registry: NpmRegistry) {
  let release: () => void;
  registry.gate = new Promise<void>((resolve) => {
    release = resolve;
  });
  return release;
}

test('the newest stable release that runs on this Node is fetched once, and no script of it runs', async ({ box }) => {
  const { registry, context, notices, pnpm, shell, stored } = await setUp(box);
  pnpm('9.9.0');
  pnpm('9.10.0', { scripts: { postinstall: `echo > ${box.path('ran')}` } });
  pnpm('9.11.0', { deprecated: 'broken' });
  pnpm('9.12.0-rc.1');
  pnpm('11.0.0', { engines: { node: '>=999' } });
  expect(await findTools({ pnpm: '*' }, context())).toEqual({
    variables: {},
    tools: [{ name: 'pnpm', wanted: '*', origin: 'pending' }],
  });
  expect([fs.existsSync(box.home), registry.requests]).toEqual([false, []]);

  const { variables, tools } = await provideTools({ pnpm: '*' }, context());
  expect(tools).toMatchObject([{ origin: 'fetched', version: '9.10.0' }]);
  expect(await shell('pnpm; pnpx', variables)).toBe('9.10.0\nx9.10.0');
  expect(notices).toEqual([expect.stringMatching(/^Fetching pnpm with npm/), 'Fetched pnpm 9.10.0.']);
  expect([stored(), registry.downloads, box.exists('ran')]).toEqual([['pnpm@9.10.0'], ['pnpm-9.10.0.tgz'], false]);

  const asked = registry.requests.length;
  for (const look of [provideTools, findTools])
    expect(await look({ pnpm: '9' }, context())).toMatchObject({ variables, tools: [{ origin: 'home' }] });
  expect(registry.requests.length).toBe(asked);
});

test("the project's registry, login and release age apply, and its other settings do no harm", async ({ box }) => {
  const { registry, context } = await setUp(box);
  const own = await NpmRegistry.start(box);
  own.publish({ name: '@shop/db', version: '1.0.0-beta.1', engines: { node: '1' } }, { data: 'old' });
  own.publish({ name: '@shop/db', version: '1.0.0' }, { data: 'new' }, { time: '2024-01-01T00:00:00Z' });
  const login = `${own.url.replace('http:', '')}:_authToken=\${TOKEN}`;
  box.write('.npmrc', `registry=${own.url}\n${login}\nbefore=2022-01-01\nengine-strict=true\ndry-run=true\n`);
  box.write('package.json', { devEngines: { runtime: { name: 'node', version: '1' } } });
  box.write('api/.npmrc', 'save-exact=true');
  const request = { name: '@shop/db', range: '>=1.0.0-beta.1' };
  const { dir, root } = await fetchPackage(request, { ...context({ TOKEN: 'secret' }), cwd: box.path('api') });
  expect(box.read(path.join(dir, 'data'))).toBe('old');
  expect(new Set(own.requests.map(({ headers }) => headers.authorization))).toEqual(new Set(['Bearer secret']));
  expect([registry.requests, fs.readdirSync(root)]).toEqual([[], ['.users', 'node_modules', 'package.json']]);
});

test("npm's global file applies too", async ({ box }) => {
  const { registry, context, pnpm } = await setUp(box);
  pnpm('9.0.0');
  box.write('../prefix/etc/npmrc', `${registry.url.replace('http:', '')}:_authToken=company`);
  await provideTools(
    { pnpm: '9' },
    context({ npm_config_globalconfig: undefined, npm_config_prefix: box.path('../prefix') }),
  );
  expect(new Set(registry.requests.map(({ headers }) => headers.authorization))).toEqual(new Set(['Bearer company']));
});

test('a download with a wrong checksum or none, or a binary that does not run, is refused', async ({ box }) => {
  const { registry, context, pnpm, stored } = await setUp(box);
  pnpm('9.0.0', {}, { dist: { integrity: `sha512-${Buffer.alloc(64).toString('base64')}` } });
  pnpm('8.0.0', {}, { dist: { integrity: undefined } });
  registry.publish({ name: TOOLS.bun.package(), version: '1.0.0' }, { 'bin/bun': '#!/bin/sh\nexit 1' });
  for (const [wanted, cause] of [
    [{ pnpm: '9' }, 'failed its integrity check'],
    [{ pnpm: '8' }, 'no checksum'],
    [{ pnpm: '7' }, 'the registry has no such version'],
    [{ bun: '1' }, 'does not run on this machine'],
  ]) {
    const trouble = { message: expect.stringContaining(cause), fix: expect.stringContaining('npm install -g') };
    expect((await provideTools(wanted, context())).tools).toMatchObject([{ origin: 'missing', trouble }]);
    expect(stored()).toEqual([]);
  }
});

test('two processes at once download once', async ({ box }) => {
  const { registry, env, pnpm, stored } = await setUp(box);
  pnpm('9.0.0');
  const open = await terminals(box, env);
  const release = hold(registry);
  const first = open();
  await first.waitFor('Fetching');
  const second = open();
  await second.waitFor('Waiting for another fetch of pnpm');
  release();
  for (const { json } of [await first.done, await second.done]) expect(json.version).toBe('9.0.0');
  expect([registry.downloads.length, stored()]).toEqual([1, ['pnpm@9.0.0']]);
});

test('a fetch that is killed midway counts for nothing, and the one that waited takes over', async ({ box }) => {
  const { registry, env, context, pnpm, stored, shell } = await setUp(box);
  pnpm('9.0.0');
  const open = await terminals(box, env);
  hold(registry);
  const first = open();
  await eventually(() => expect(registry.downloads.length).toBe(1));
  const second = open();
  await second.waitFor('Waiting');
  expect((await findTools({ pnpm: '9' }, context())).tools[0].origin).toBe('pending');
  const npm = Number((await box.run('pgrep', ['-P', String(first.child.pid)])).stdout);
  registry.gate = undefined;
  first.child.kill('SIGKILL');
  process.kill(npm, 'SIGKILL');
  expect((await second.done).json).toMatchObject({ origin: 'fetched', version: '9.0.0' });
  expect([await shell(second.json.file), stored()]).toEqual(['9.0.0', ['pnpm@9.0.0']]);
});

test('an abort ends npm and leaves nothing', async ({ box }) => {
  const { registry, context, pnpm, stored } = await setUp(box);
  pnpm('9.0.0');
  hold(registry);
  const stop = new AbortController();
  const providing = provideTools({ pnpm: '9' }, { ...context(), signal: stop.signal });
  await eventually(() => expect(registry.downloads.length).toBe(1));
  stop.abort(new Error('Ctrl-C'));
  await expect(providing).rejects.toThrow('Ctrl-C');
  expect(stored()).toEqual([]);
  await eventually(() => expect(registry.requests.at(-1).socket.destroyed).toBe(true));
});

test('offline, or with no registry or npm, it goes on with what is there or names what to install', async ({ box }) => {
  const { registry, context, install, notices, pnpm } = await setUp(box);
  const offline = context({ PORTDADDY_OFFLINE: '1' });
  for (const look of [provideTools, findTools]) {
    expect((await look({ node: '999', pnpm: '9.1.0' }, offline)).tools).toMatchObject([
      { origin: 'path', trouble: { message: expect.stringContaining(`Going on with node ${process.versions.node}`) } },
      {
        origin: 'missing',
        trouble: { message: expect.stringContaining('OFFLINE'), fix: 'Run: npm install -g pnpm@9.1.0' },
      },
    ]);
    const [{ trouble }] = (await look({ bun: '*' }, context({ PATH: pathWith(box, 'node') }))).tools;
    expect(trouble.message).toContain('npm is not on PATH');
  }
  expect([registry.requests, fs.existsSync(box.home)]).toEqual([[], false]);

  pnpm('8.0.0');
  await provideTools({ pnpm: '8' }, context());
  registry.close();
  fs.rmSync(box.path('../.npm'), { recursive: true });
  install('bun', says('1.0.0'));
  notices.length = 0;
  const { tools, variables } = await provideTools({ pnpm: '9', bun: '2' }, context());
  expect(tools.map(({ trouble }) => trouble.message)).toEqual([
    expect.stringMatching(/ECONNREFUSED.*Going on with pnpm 8\.0\.0\.$/),
    expect.stringMatching(/ECONNREFUSED.*Going on with bun 1\.0\.0\.$/),
  ]);
  expect([notices.length, variables.npm_config_manage_package_manager_versions]).toEqual([1, 'false']);
});

test('a registry that never answers is given up', async ({ box }) => {
  const { registry, context } = await setUp(box);
  registry.server.removeAllListeners('request');
  const [{ trouble }] = (await provideTools({ pnpm: '9' }, context())).tools;
  expect(trouble.message).toContain('did not answer');
});

test('a fitting tool on PATH wins, and a shim is asked anew, in the project, without the network', async ({ box }) => {
  const { registry, context, install, pnpm } = await setUp(box);
  pnpm('9.0.0');
  const mayDownload = '[ "$COREPACK_ENABLE_NETWORK$npm_config_manage_package_manager_versions" = 0false ] || exit 1';
  install('pnpm', `#!/bin/sh\n${mayDownload}\nread version < .version\necho $version`);
  box.write('.version', '9.5.0\n');
  const wanted = { node: process.versions.node.split('.')[0], pnpm: '9' };
  const { tools, variables } = await provideTools(wanted, context());
  expect(tools).toMatchObject([{ origin: 'path' }, { origin: 'path', version: '9.5.0' }]);
  expect([variables, registry.requests]).toEqual([{}, []]);
  box.write('.version', '10.0.0\n');
  expect((await provideTools(wanted, context())).tools[1]).toMatchObject({ origin: 'fetched', version: '9.0.0' });
  await expect(provideTools({ pnmp: '9' }, context())).rejects.toThrow('Did you mean "pnpm"?');
  await expect(provideTools({ node: 'newest' }, context())).rejects.toThrow('is no version');
});

test('Yarn comes from the package of its line, and Yarn 1 fits a project that carries its own', async ({ box }) => {
  const { registry, context, install, shell } = await setUp(box);
  for (const [name, version] of [
    ['yarn', '1.22.0'],
    ['yarn', '2.4.3'],
    ['@yarnpkg/cli-dist', '4.1.0'],
  ])
    registry.publish({ name, version, bin: { yarn: 'y', yarnpkg: 'y' } }, { y: says(version) });
  for (const [yarn, version] of Object.entries({ '*': '1.22.0', '>=1.2 || 2': '1.22.0', '>=2': '4.1.0' }))
    expect(await shell('yarnpkg', (await provideTools({ yarn }, context())).variables)).toBe(version);
  install('yarn', says('1.22.5'));
  box.write('.yarnrc.yml', 'yarnPath: ".yarn/releases/yarn.cjs" # ours\r\n');
  expect((await findTools({ yarn: '3' }, context())).tools[0].origin).toBe('pending');
  box.write('.yarn/releases/yarn.cjs', '');
  expect((await findTools({ yarn: '3' }, context())).tools[0].origin).toBe('path');
});

test("a fetched Node gets its headers and the user's npm, even from behind a shim", async ({ box }) => {
  const { context, node, shell, install, env } = await setUp(box);
  node('98.1.0');
  box.write('../global.npmrc', 'nodedir=/elsewhere');
  box.write('package.json', { scripts: { show: 'echo $UNDER $npm_config_nodedir' } });
  const show = async () => {
    const { variables } = await provideTools({ node: '98' }, context());
    return shell('npm run -s --script-shell /bin/sh show', variables);
  };
  const expected = `98.1.0 ${box.home}/tools/${TOOLS.node.package()}@98.1.0/node_modules/${TOOLS.node.package()}`;
  expect(await show()).toBe(expected);
  install('npm', `#!/bin/sh\nexec ${process.execPath} ${fs.realpathSync(path.join(env.PATH, 'npm'))} "$@"`);
  expect(await show()).toBe(expected);
});

test('a Node too old for npm gets an npm, and a pnpm too new for Node gets a Node', async ({ box }) => {
  const { registry, context, node, pnpm, shell } = await setUp(box);
  for (const version of ['8.0.0', '98.2.0', '99.0.0']) node(version);
  for (const [version, range] of Object.entries({ '5.0.0': '8', '9.0.0': '>=14' }))
    registry.publish(
      { name: 'npm', version, engines: { node: range } },
      { 'bin/npx-cli.js': `console.log('${version}')` },
    );
  expect(await shell('npx', (await provideTools({ node: '8' }, context())).variables)).toBe('5.0.0');

  pnpm('11.0.0', { engines: { node: '>=98.1' } });
  expect((await provideTools({ pnpm: '11' }, context())).tools).toMatchObject([
    { name: 'node', version: '98.2.0' },
    { name: 'pnpm', version: '11.0.0' },
  ]);
  const { tools } = await provideTools({ node: '8', pnpm: '11' }, context());
  expect(tools[1].trouble.message).toBe('pnpm 11.0.0 needs Node >=98.1, and runs on 8.0.0 here.');
});

test("npm's registry and authority reach the tools that would miss them, and a login never does", async ({ box }) => {
  const { context, install } = await setUp(box);
  for (const name of ['yarn', 'bun']) install(name, says('1.0.0'));
  const variables = async (env = {}) => (await findTools({ yarn: '*', bun: '*' }, context(env))).variables;
  box.write('../.npmrc', 'cafile=~/ca.pem');
  box.write('../ca.pem', '');
  box.write('../global.npmrc', 'registry=https://mirror.invalid/npm/');
  const authority = { NODE_EXTRA_CA_CERTS: box.path('../ca.pem') };
  expect(await variables()).toEqual({
    ...authority,
    BUN_CONFIG_REGISTRY: 'https://mirror.invalid/npm/',
    YARN_NPM_REGISTRY_SERVER: 'https://mirror.invalid/npm',
    YARN_REGISTRY: 'https://mirror.invalid/npm/',
  });
  box.write('.npmrc', '//mirror.invalid/:_authToken=secret');
  expect(await variables()).toEqual(authority);
  box.write('.npmrc', '');
  box.write('.yarnrc.yml', 'npmRegistryServer: https://own.invalid');
  box.write('../.bunfig.toml', '[install]\nregistry = "https://own.invalid"');
  expect(await variables({ YARN_REGISTRY: 'https://own.invalid', NODE_EXTRA_CA_CERTS: '/own.pem' })).toEqual({});
});
