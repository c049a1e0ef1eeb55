import path from 'node:path';
import { planPorts, planStart } from '@port-daddy/planner';
import { count } from '@port-daddy/system';
import type { ProjectOptions } from '../definitions/options.ts';
import { loadLocalConfig } from '../local-config.ts';
import { print, printJson } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';

export async function validate(options: ProjectOptions): Promise<void> {
  const config = await loadLocalConfig(options);
  const { waves } = planStart(config);
  planPorts(config);
  const { project, file, layers, warnings } = config;
  if (options.json) {
    return printJson({ valid: true, project, file, layers, services: [...config.services.keys()], warnings });
  }
  const size = `${count(config.services.size, 'service')} in ${count(waves.length, 'wave')}`;
  print(`${style.green(`${path.relative(process.cwd(), file)} is valid`)}: ${size}.`);
}
