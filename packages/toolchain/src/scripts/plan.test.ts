import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readCall } from './call.ts';
import { planScript } from './plan.ts';

test.for([
  ['npm run dev', 'dev', []],
  ['npm start -- --port ${PORT} "$NAME" \'a b\' ""', 'start', ['--port', '80', 'two words', 'a b', '']],
  ['npm run-script dev a -- -b -- c', 'dev', ['a', '-b', '--', 'c']],
  ['pnpm dev -- --port=$PORT', 'dev', ['--', '--port=80']],
  ['yarn run dev:web -- -p 1', 'dev:web', ['-p', '1']],
] as const)('reads %s', ([cmd, script, args]) => {
  expect(readCall(cmd, { PORT: '80', NAME: 'two words' })).toMatchObject({ script, args });
});

test.for(['node main.js', 'npm install', 'pnpm install', 'pnpm exec vite', 'yarn', 'yarn workspace a dev', 'npx vite'])(
  '%s names no script',
  (cmd) => expect(readCall(cmd, {})).toBeUndefined(),
);

const tool = (name: string, version: string) => ({
  [`tools/${name}/package.json`]: JSON.stringify({ name, version }),
  // It fails, so that a doubt which went unnoticed shows as a failed trial.
  [`tools/${name}/bin/${name}`]: '#!/usr/bin/env node\nprocess.exit(1)',
});
const manifest = (fields: object) => ({ 'app/package.json': JSON.stringify({ scripts: { dev: 'vite' }, ...fields }) });

test.for<[string, Record<string, string>, string, Record<string, string>?]>([
  ['npm run dev', {}, 'npm failed on a trial script'],
  ['npm run dev && true', {}, 'shell syntax'],
  ['A=1 npm run dev', {}, 'shell syntax'],
  ['npm run dev >log', {}, 'shell syntax'],
  ['npm run dev -- *.js', {}, 'shell syntax'],
  ['npm run dev -- $WORDS', {}, 'shell syntax', { WORDS: 'a b' }],
  ['npm run dev -- "$(date)"', {}, 'shell syntax'],
  ['npm run dev -w web', {}, '-w is for npm itself'],
  ['npm --prefix web run dev', {}, '--prefix is for npm itself'],
  ['pnpm --filter web dev', {}, '--filter is for pnpm itself'],
  ['pnpm run /dev/', {}, 'no single script'],
  ['yarn dev --cwd x', {}, '--cwd is for yarn itself'],
  ['npm run build', {}, 'no script "build"'],
  ['npm run dev', { 'app/package.json': '{' }, 'not a plain JSON object'],
  ['npm run dev', { 'app/.npmrc': 'script-shell = bash' }, 'sets script-shell'],
  ['npm run dev', { 'home/.npmrc': 'ignore-scripts' }, 'sets ignore-scripts'],
  ['npm run dev', { '.npmrc': 'node-options=-r x', 'package.json': '{"workspaces":["a*"]}' }, 'sets node-options'],
  ['npm run dev', { 'package.json': '{"workspaces":["{app,web}"]}' }, '"workspaces"'],
  ['npm run dev', {}, 'NPM_CONFIG_SCRIPT_SHELL is set', { NPM_CONFIG_SCRIPT_SHELL: 'bash' }],
  ['npm run dev', manifest({ devEngines: {} }), 'devEngines'],
  ['npm run dev', tool('npm', '99.0.0'), 'npm 99'],
  ['npm run dev', { 'tools/npm/package.json': '{"name":"corepack","version":"1.0.0"}' }, 'is a shim'],
  ['npm run dev', { 'tools/npm/bin/node': '#!/bin/sh' }, 'node is a shim'],
  ['pnpm dev', { 'pnpm-workspace.yaml': 'shellEmulator: true' }, 'sets shellEmulator'],
  ['pnpm dev', { 'pnpm-workspace.yaml': 'verifyDepsBeforeRun: install' }, 'sets verifyDepsBeforeRun'],
  ['pnpm dev', { 'home/.config/pnpm/rc': 'use-node-version=22.0.0' }, 'sets use-node-version'],
  ['pnpm dev', { 'pnpm-workspace.yaml': '', '.pnp.cjs': '' }, '.pnp.cjs'],
  ['pnpm dev', { 'package.json': '{"packageManager":"pnpm@9.0.0"}' }, 'asks for pnpm@9.0.0'],
  ['pnpm dev', manifest({ pnpm: { executionEnv: {} } }), 'pnpm.executionEnv'],
  ['pnpm dev', { ...manifest({ name: 'web' }), 'app/.npmrc': 'web:port=1' }, 'settings for this package'],
  ['pnpm dev', tool('pnpm', '11.0.0'), 'pnpm 11'],
  ['yarn dev', { '.yarnrc.yml': 'yarnPath: x.cjs' }, '.yarnrc.yml'],
  ['yarn dev', { 'app/.yarnrc': 'yarn-path "x.js"' }, 'sets yarn-path'],
  ['yarn dev', { 'app/.yarnrc': '--run.silent true' }, 'sets --run.silent'],
  ['yarn dev', { 'app/.pnp.js': '' }, '.pnp.js'],
  ['yarn dev', manifest({ scripts: { dev: 'echo $npm_package_license' } }), 'uses npm_package_license'],
])('%s with %j goes through the real tool: %s', async ([cmd, files, reason, env]) => {
  const base = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pd-scripts-')));
  onTestFinished(() => fs.rmSync(base, { recursive: true }));
  const tools = { ...tool('npm', '11.0.0'), ...tool('pnpm', '10.0.0'), ...tool('yarn', '1.22.0') };
  for (const [file, text] of Object.entries({ ...tools, ...manifest({}), ...files })) {
    fs.mkdirSync(path.dirname(path.join(base, file)), { recursive: true });
    fs.writeFileSync(path.join(base, file), text, { mode: 0o755 });
  }
  const folders = ['npm', 'pnpm', 'yarn'].map((name) => `${base}/tools/${name}/bin`);
  const PATH = [...folders, path.dirname(process.execPath)].join(':');
  const context = { cwd: `${base}/app`, env: { PATH, HOME: `${base}/home`, ...env }, home: { dir: `${base}/home/pd` } };
  expect(await planScript(cmd, context)).toEqual({ direct: false, reason: expect.stringContaining(reason) });
});
