import fs from 'node:fs';
import path from 'node:path';
import { type Environment, withoutLinks } from '@port-daddy/system';
import { readManifest } from '../npm/manifest.ts';
import { locate, scriptText } from '../programs.ts';
import type { ManagerName } from './call.ts';
import { doubt } from './doubt.ts';

/** The package manager that a command would start. */
export interface Manager {
  name: ManagerName;
  version: string;
  major: number;
  /** As found on PATH. */
  file: string;
  /** The folder of its package. */
  dir: string;
  /** The binary that it runs on. */
  node: string;
}

/** Those that the tests compare with. pnpm 11 may install before a script, and Yarn 2 has a shell of its own. */
const MAJORS: Record<ManagerName, number[]> = { npm: [10, 11, 12], pnpm: [9, 10], yarn: [1] };
/** What `npmLaunchers` writes. */
const LAUNCHER = /^#!\/bin\/sh\nexec node '?(\/[^'\n]+\/npm-cli\.js)'? "\$@"\n$/;

export function realProgram(name: string, cwd: string, env: Environment): string | undefined {
  const file = locate(name, cwd, env);
  return file && withoutLinks(file);
}

/** A shim picks its version by folder and by files that we do not know, so only the tool itself will do. */
export function findManager(name: ManagerName, cwd: string, env: Environment): Manager {
  const file = locate(name, cwd, env) ?? doubt(`${name} is not on PATH`);
  const real = withoutLinks(file);
  const text = scriptText(real) ?? '';
  const launched = LAUNCHER.exec(text)?.[1];
  const dir = path.resolve(launched ?? real, '../..');
  const manifest = readManifest(dir);
  const isScript = launched !== undefined || text.startsWith('#!/usr/bin/env node\n');
  const isItself = manifest?.name === name || (name === 'yarn' && manifest?.name === '@yarnpkg/cli-dist');
  if (!manifest || !isItself) doubt(`${file} is a shim or a binary, whose version is not known`);
  const { version } = manifest;
  const major = Number.parseInt(version, 10);
  if (!MAJORS[name].includes(major)) doubt(`pd does not stand in for ${name} ${major}`);
  if (!isScript) doubt(`${file} picks its own Node`);
  const node = realProgram('node', cwd, env) ?? doubt('node is not on PATH');
  if (!/^node(js|-?\d+)?$/.test(path.basename(node)) || node.includes('/shims/') || scriptText(node) !== undefined)
    doubt(`${node} is a shim, whose version is not known`);
  return { name, version, major, file, dir, node };
}

/** Changes when the manager or its Node is replaced. */
export function stampOf({ file, dir, version, node }: Manager): unknown[] {
  const { mtimeMs, size } = fs.statSync(node);
  return [file, dir, version, node, mtimeMs, size];
}
