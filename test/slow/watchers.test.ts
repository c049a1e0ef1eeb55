import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { test } from '../rig/index.ts';
import { breakAndMend, script } from '../rig/watchers.ts';

const BUN = `@oven/bun-${process.platform}-${process.arch === 'arm64' ? 'aarch64' : process.arch}`;
const PACKAGES = [
  'nodemon@3',
  'tsx@4',
  'ts-node-dev@2',
  '@nestjs/cli@11',
  'typescript@5',
  '@types/node@20',
  `${BUN}@1`,
];
let installed: string;

beforeAll(() => {
  installed = fs.mkdtempSync('/tmp/pd-watchers-');
  const flags = ['--prefix', installed, '--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund'];
  execFileSync('npm', ['install', ...flags, ...PACKAGES], { stdio: 'ignore' });
});
afterAll(() => fs.rmSync(installed, { recursive: true, force: true }));

const WATCHERS = [
  ['nodemon', 'app.js', 'nodemon app.js'],
  ['tsx watch', 'app.ts', 'tsx watch app.ts'],
  ['nest --watch', 'src/main.ts', 'nest start --watch'],
  ['ts-node-dev', 'src/app.ts', 'ts-node-dev --respawn --transpile-only src/app.ts'],
  ['bun --watch', 'app.ts', `node_modules/${BUN}/bin/bun --watch app.ts`],
];

test.for(WATCHERS.flatMap((row) => ['a port', 'no port'].map((port) => [row[0], port, ...row.slice(1)])))(
  '%s, with %s',
  ([, port, file, dev], { box }) => {
    fs.symlinkSync(path.join(installed, 'node_modules'), box.path('node_modules'));
    box.write('package.json', { scripts: { dev } });
    box.write('tsconfig.json', {
      compilerOptions: { outDir: 'dist', module: 'commonjs', skipLibCheck: true, types: ['node'] },
      include: ['src'],
    });
    const env = { DO_NOT_TRACK: 1, npm_config_update_notifier: false, NO_UPDATE_NOTIFIER: 1 };
    return breakAndMend(box, script(file, { cmd: 'npm run dev', noPort: port === 'no port', env }));
  },
);
