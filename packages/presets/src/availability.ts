import type { Environment } from '@port-daddy/system';
import { findPreset } from './catalog/presets.ts';
import { findEngine } from './docker/engine.ts';
import { findInstallations } from './native/installations.ts';
import { installAdvice } from './prepare.ts';

/** Why this machine has nothing to run a preset with, if so. Writes nothing. */
export async function presetObstacle(
  use: string,
  env: Environment,
): Promise<{ reason: string; remedy: string } | undefined> {
  const native = env.PORTDADDY_RUNTIME === 'docker' ? undefined : findPreset(use)?.native;
  if (native && (await findInstallations(native, { env })).length > 0) return undefined;
  const missing = native && {
    reason: `no working ${native.programs.join(' with ')} was found`,
    remedy: installAdvice(native),
  };
  if (env.PORTDADDY_RUNTIME === 'native')
    return missing ?? { reason: 'it runs only through Docker', remedy: 'Unset PORTDADDY_RUNTIME' };
  const engine = await findEngine({ env });
  if (engine.ok) return undefined;
  return missing
    ? { reason: `${missing.reason}, and ${engine.reason}`, remedy: `${missing.remedy}. Or: ${engine.remedy}` }
    : engine;
}
