import path from 'node:path';
import { formatProblem } from '@port-daddy/config';
import { shellWarnings } from '@port-daddy/diagnosis';
import { planPorts, planStart } from '@port-daddy/planner';
import { count } from '@port-daddy/system';
import type { ProjectOptions } from '../definitions/options.ts';
import { loadLocalConfig } from '../local-config.ts';
import { print, printJson, warn } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';

export async function validate(options: ProjectOptions): Promise<void> {
  const config = await loadLocalConfig(options);
  const { waves } = planStart(config);
  planPorts(config);
  const { project, file, layers } = config;
  const misread = shellWarnings(config);
  for (const warning of misread) warn(formatProblem(warning, process.cwd()));
  const warnings = [...config.warnings, ...misread];
  if (options.json) {
    return printJson({ valid: true, project, file, layers, services: [...config.services.keys()], warnings });
  }
  const size = `${count(config.services.size, 'service')} in ${count(waves.length, 'wave')}`;
  print(`${style.green(`${path.relative(process.cwd(), file)} is valid`)}: ${size}.`);
}
