import { errorMessage, PortDaddyError } from '@port-daddy/system';
import { fetchPackage, type PackageRequest, type StoredPackage } from '@port-daddy/toolchain';
import type { PresetRequest } from '../preset.ts';

/** Gets a package as tools are got. `otherwise` says how to do without it. */
export async function fetchFor(
  request: PresetRequest,
  wanted: PackageRequest,
  otherwise: string,
): Promise<StoredPackage> {
  const { env, cwd, homeDir, signal, notice, id } = request;
  try {
    return await fetchPackage(wanted, { env, cwd, home: { dir: homeDir }, signal, notice });
  } catch (error) {
    if (!(error instanceof PortDaddyError)) throw error;
    throw new PortDaddyError(
      `Cannot run ${id}: ${wanted.title ?? wanted.name} could not be fetched: ${errorMessage(error).replace(/\.$/, '')}. ${otherwise}.`,
      'PRESET_UNAVAILABLE',
    );
  }
}
