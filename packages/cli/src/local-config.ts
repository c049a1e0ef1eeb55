import { describeLayers, formatProblem, loadConfig, type StackConfig } from '@port-daddy/config';
import type { ProjectOptions } from './definitions/options.ts';
import { warn } from './terminal/output.ts';

/** Loads the config without the daemon, and announces its overrides and warnings on stderr. */
export async function loadLocalConfig({ config: file, branch }: ProjectOptions): Promise<StackConfig> {
  const cwd = process.cwd();
  const config = await loadConfig({ cwd, config: file, branch, env: process.env });
  for (const line of describeLayers(config)) process.stderr.write(`[${config.project}] ${line}\n`);
  for (const warning of config.warnings) warn(formatProblem(warning, cwd));
  return config;
}
