import fs from 'node:fs';
import path from 'node:path';
import { fetchPackage } from '@port-daddy/toolchain';
import { test } from '../rig/index.ts';
import { compareScripts } from '../rig/scripts.ts';

test.for([
  ['npm', '10'],
  ['pnpm', '9'],
  ['pnpm', '10'],
  ['yarn', '1'],
])('a script sees the same without %s %s', async ([name, range], { box }) => {
  const { dir, manifest } = await fetchPackage(
    { name, range },
    { env: box.env, cwd: box.dir, home: { dir: box.home } },
  );
  const bin = path.join(box.base, 'bin');
  fs.mkdirSync(bin);
  fs.symlinkSync(path.join(dir, manifest.bin[name]), path.join(bin, name));
  await compareScripts(box, name, `${bin}:${box.env.PATH}`, 2, 4);
});
