import path from 'node:path';
import { readIfPresent } from '@port-daddy/system';
import satisfies from 'semver/functions/satisfies.js';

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
    return typeof manifest.name === 'string' && typeof manifest.version === 'string' ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** True also when either side is unknown. */
export function runsOn({ engines }: Pick<Manifest, 'engines'>, node: string | undefined): boolean {
  return !node || !engines?.node || satisfies(node, engines.node, { includePrerelease: true });
}
