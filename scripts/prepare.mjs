// Builds after `npm install`. A global install from a git URL runs this without the dev dependencies.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const needed = ['esbuild', '@port-daddy/cli'];
if (!needed.every((name) => fs.existsSync(`${root}node_modules/${name}`))) {
  const flags = ['--global=false', '--location=project', '--ignore-scripts', '--include=dev', '--install-links=false'];
  execFileSync('npm', ['ci', ...flags, '--prefix', '.'], { cwd: root, stdio: ['ignore', 2, 2] });
}
await import('./build.mjs');
