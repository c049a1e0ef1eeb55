import { explainStorageError, PortDaddyError, usageError } from '@port-daddy/system';
import { findPreset } from './catalog/presets.ts';
import { findEngine } from './docker/engine.ts';
import { launchContainer } from './docker/launch.ts';
import { findInstallations } from './native/installations.ts';
import { launchNative } from './native/launch.ts';
import type { NativeRecipe, Preset, PresetLaunch, PresetRequest } from './preset.ts';
import { orReset, type Runtime, readRecord } from './records.ts';

/** The runtime that is not open to choice: the one asked for, or the one that already holds the data. */
async function boundRuntime(request: PresetRequest): Promise<{ runtime: Runtime; wayOut: string } | undefined> {
  const asked = request.env.PORTDADDY_RUNTIME;
  if (asked === 'native' || asked === 'docker') return { runtime: asked, wayOut: 'or unset PORTDADDY_RUNTIME.' };
  if (asked) throw usageError(`PORTDADDY_RUNTIME is "${asked}". Set it to native or docker, or unset it.`);
  for (const runtime of ['native', 'docker'] as const) {
    if (await readRecord(request.dataDir, request.use, runtime)) return { runtime, wayOut: orReset(request) };
  }
  return undefined;
}

export function installAdvice({ apt, brew }: NativeRecipe): string {
  return `Install it (${apt ? `apt install ${apt}, or ` : ''}brew install ${brew})`;
}

async function launch(preset: Preset, request: PresetRequest): Promise<PresetLaunch> {
  const bound = await boundRuntime(request);
  const reasons: string[] = [];
  const remedies: string[] = [];
  if (bound?.runtime !== 'docker' && preset.native) {
    const installations = await findInstallations(preset.native, request);
    if (installations.length > 0) return launchNative(preset, preset.native, installations, request);
    reasons.push(`no working ${preset.native.programs.join(' with ')} was found`);
    remedies.push(installAdvice(preset.native));
  }
  if (bound?.runtime !== 'native') {
    const engine = await findEngine(request);
    if (engine.ok) return launchContainer(preset, engine.docker, request);
    reasons.push(engine.reason);
    remedies.push(
      remedies.length > 0 ? `or ${engine.remedy.replace(/^./, (first) => first.toLowerCase())}` : engine.remedy,
    );
  } else if (!preset.native) {
    reasons.push('its preset runs only through Docker');
    remedies.push('Set PORTDADDY_RUNTIME to docker');
  }
  const ending = bound ? `, ${bound.wayOut}` : '.';
  throw new PortDaddyError(
    `Cannot run ${preset.title} for ${request.id}: ${reasons.join(', and ')}. ${remedies.join(', ')}${ending}`,
    'PRESET_UNAVAILABLE',
  );
}

/** Decides how a preset runs on this machine. Slow work, such as a first initialisation, is left to its command. */
export async function preparePreset(request: PresetRequest): Promise<PresetLaunch> {
  const preset = findPreset(request.use);
  if (!preset) throw usageError(`There is no preset "${request.use}".`);
  const settings = preset.variables(request.settings);
  try {
    const { env, ...rest } = await launch(preset, { ...request, settings });
    return { stopSignal: preset.stopSignal, ...rest, env: { ...settings, ...env } };
  } catch (error) {
    throw explainStorageError(error, request.dataDir);
  }
}
