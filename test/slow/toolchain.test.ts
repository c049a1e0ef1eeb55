import path from 'node:path';
import { provideTools } from '@port-daddy/toolchain';
import { expect } from 'vitest';
import { requireBinary, type Sandbox, test } from '../rig/index.ts';
import { NpmRegistry } from '../rig/npm-registry.ts';

/** Gives a shell that has the tools. `env` applies to it, and not to the fetch. */
async function withTools(box: Sandbox, wanted, env = {}) {
  // With a cache, npm would hide a failure to reach the registry.
  const context = {
    env: { ...box.env, npm_config_cache: path.join(box.base, 'cache') },
    cwd: box.dir,
    home: { dir: box.home },
  };
  const { tools } = await provideTools(wanted, context);
  expect(tools.map(({ trouble }) => trouble)).toEqual(tools.map(() => undefined));
  const { variables } = await provideTools(wanted, { ...context, env: { ...box.env, ...env } });
  // As root, Yarn 1 keeps its cache outside HOME.
  const quiet = {
    YARN_CACHE_FOLDER: path.join(box.base, 'yarn'),
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
    DO_NOT_TRACK: '1',
  };
  return async (command: string) =>
    (await box.run('/bin/sh', ['-c', command], { env: { ...quiet, ...env, ...variables } })).stdout.trim();
}

test.for([
  ['pnpm', '9', 'pnpm exec node'],
  ['pnpm', '10', 'pnpm exec node'],
  ['pnpm', '11', 'pnpm exec node'],
  ['pnpm', '12', 'pnpm exec node'],
  ['yarn', '1', 'yarnpkg -s node'],
  ['yarn', '4', 'yarnpkg node'],
  ['bun', '1', 'bun'],
  ['deno', '2', 'node'],
])(
  "%s %s installs a project from npm's registry, and from a mirror in npm's global file",
  async ([name, major, node], { box }) => {
    const load = (dependency: string) =>
      `${name} install >&2 && ${node} -e "console.log(typeof require('${dependency}'))"`;
    box.write('package.json', { name: 'shop', private: true, dependencies: { ms: '2.1.3' } });
    const shell = await withTools(box, { [name]: major }, { HOME: box.base });
    expect(await shell(`${name} --version`)).toMatch(new RegExp(`^(deno )?${major}\\.`));
    expect(await shell(load('ms'))).toBe('function');

    const mirror = await NpmRegistry.start(box);
    mirror.publish({ name: 'ms', version: '2.1.99' }, { 'index.js': 'module.exports = 1' });
    box.dir = path.join(box.base, 'mirrored');
    box.write('package.json', { name: 'shop', private: true, dependencies: { ms: '2.1.99' } });
    box.write('../global.npmrc', `registry=${mirror.url}`);
    const env = {
      HOME: box.path('../other'),
      npm_config_globalconfig: box.path('../global.npmrc'),
      npm_config_registry: undefined,
    };
    expect(await (await withTools(box, { [name]: major }, env))(load('ms'))).toBe('number');
  },
);

test.for([
  ['16', 'npm', {}],
  ['22', 'npm', {}],
  ['24', 'npm', {}],
  ['22', 'pnpm', { pnpm: '9' }],
  ['24', 'pnpm', { pnpm: '10' }],
])('under Node %s, %s builds an addon against its headers', async ([node, manager, more], { box, skip }) => {
  for (const program of ['g++', 'make', 'python3']) requireBinary(skip, program);
  box.write('package.json', { name: 'shop', scripts: { install: 'node-gyp rebuild' } });
  box.write('.npmrc', 'nodedir=/nowhere');
  box.write('binding.gyp', { targets: [{ target_name: 'addon', sources: ['addon.c'] }] });
  box.write(
    'addon.c',
    `#include <node_api.h>
    #include <node_version.h>
    NAPI_MODULE_INIT() { napi_value major; napi_create_int32(env, NODE_MAJOR_VERSION, &major); return major; }`,
  );
  const shell = await withTools(box, { node, ...more });
  await shell(`${manager} install`);
  expect(await shell(`npx -c "node -p \\"require('./build/Release/addon.node')\\""`)).toBe(node);
  expect(await shell('npx -c "node --version"')).toMatch(`v${node}.`);
});
