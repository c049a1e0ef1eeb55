import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { print, printJson } from '../terminal/output.ts';
import { dotenvLine, shellLine } from '../variable-formats.ts';

interface EnvOptions extends ProjectOptions {
  format: 'shell' | 'dotenv' | 'json';
}

export async function env(service: string | undefined, options: EnvOptions): Promise<void> {
  const { variables } = await connect().env({ ...targetOf(options), service });
  if (options.json || options.format === 'json') return printJson(variables);
  const line = options.format === 'dotenv' ? dotenvLine : shellLine;
  print(...Object.entries(variables).map(([name, value]) => line(name, value)));
}
