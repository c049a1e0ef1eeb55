import fs from 'node:fs/promises';
import path from 'node:path';
import { isDirectory, PortDaddyError, shellQuote } from '@port-daddy/system';
import type { OnHost } from '../choose.ts';
import { linkClients } from '../clients.ts';
import type { Preset } from '../preset.ts';
import { folderOf, identifyData, writeRecord } from '../records.ts';
import type { PresetLaunch, PresetRequest } from '../request.ts';
import { runtimeOf } from '../sources/candidates.ts';

/** Runs a server on this machine, wherever its programs come from. */
export async function launchOnHost(
  preset: Preset,
  { source, recipe, offer }: OnHost,
  request: PresetRequest,
): Promise<PresetLaunch> {
  const runtime = runtimeOf(source);
  const folder = folderOf(request.dataDir, preset.id, runtime);
  const isNew = !isDirectory(path.join(folder, preset.dataPath ?? ''));
  const { installation, record, note } = await offer.obtain(request, folder);
  const lack = await recipe.lacks?.(request, installation);
  if (lack) throw new PortDaddyError(`Cannot run ${request.id}: ${lack.reason}. ${lack.remedy}.`, 'PRESET_UNAVAILABLE');

  const dataId = await identifyData(request, runtime, isNew);
  await fs.mkdir(folder, { recursive: true, mode: 0o700 });
  const program = (name: string) => shellQuote(installation.programs.get(name) ?? name);
  const launch = await recipe.launch({ ...request, folder, isNew, installation, program });
  await writeRecord(request, runtime, record);
  if (source === 'conda-forge') await linkClients(request.dataDir, recipe.conda?.clients ?? [], installation.programs);
  return {
    ...launch,
    cmd: note ? `echo ${shellQuote(`Note: ${note}`)}\n${launch.cmd}` : launch.cmd,
    env: { ...installation.variables, ...launch.env },
    dataId,
  };
}
