import path from 'node:path';
import { readIfPresent } from '@port-daddy/system';
import satisfies from 'semver/functions/satisfies.js';
import valid from 'semver/functions/valid.js';

export interface Manifest {
  name: string;
  version: string;
  engines?: { node?: string };
  bin?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
}

export function readManifest(dir: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(readIfPresent(path.join(dir, 'package.json')) ?? '');
    // The packages of older Nodes write "v18.20.4".
    const version = valid(manifest.version);
    return version ? { ...manifest, version } : undefined;
  } catch {
    return undefined;
  }
}

/** True also when either side is unknown. */
export function runsOn({ engines }: Pick<Manifest, 'engines'>, node: string | undefined): boolean {
  return !node || !engines?.node || satisfies(node, engines.node, { includePrerelease: true });
}
