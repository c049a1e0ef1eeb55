import { installs } from '@port-daddy/toolchain';
import { viaTask } from '../peers.ts';
import type { OutputRow } from '../scene.ts';

export const UNRESOLVED_IMPORT = [
  /Failed to resolve import "([^"]{1,200})" from/,
  /dependencies are imported but could not be resolved/,
];

export const IMPORT_ROWS: OutputRow[] = [
  {
    id: 'unresolved import',
    symptoms: UNRESOLVED_IMPORT,
    advise(scene, module) {
      const cause = module ? `The import "${module}" does not resolve.` : 'It imports packages that are not installed.';
      const tasks = scene.peers.filter(({ task }) => task);
      if (/^(\.|\/|[@~#]\/|\$)/.test(module)) {
        const generators = tasks.filter(({ name, cmd, isUp }) => !isUp && /generate|codegen/.test(`${name} ${cmd}`));
        const fix = viaTask(generators, scene, 'generates code') ?? 'Correct the path, or generate that file.';
        return { cause, fix };
      }
      const installers = tasks.filter(({ cmd = '', isUp }) => !isUp && installs('package.json', cmd));
      const byHand = 'Add the package to package.json and install it. If it is one of the workspace, build it.';
      return { cause, fix: viaTask(installers, scene, 'installs packages') ?? byHand };
    },
  },
];
