import { PortDaddyError } from '@port-daddy/system';
import { ask, type Caller } from '../programs.ts';
import type { Engine } from './engine.ts';
import { ownContainer, removalFlags } from './script.ts';

export function volumeKept(volume: string, reason: string, remedy: string): PortDaddyError {
  return new PortDaddyError(
    `Cannot remove the volume ${volume}: ${reason}. ${remedy}, then try again.`,
    'PRESET_DATA_KEPT',
  );
}

export async function removeVolumes(engine: Engine, container: string, volumes: readonly string[], caller: Caller) {
  // A container that outlived its service would hold them. It is usually absent.
  const found = await ask(engine.program, ownContainer(container), caller);
  if (found.ok && found.output) await ask(engine.program, ['rm', ...removalFlags(engine), found.output], caller);
  for (const volume of volumes) {
    // With --force, Podman would also remove anyone's container that uses it.
    const { ok, output } = await ask(engine.program, ['volume', 'rm', volume], caller);
    if (!ok && !/no such volume/i.test(output)) throw volumeKept(volume, output, 'Remove the container that uses it');
  }
}
