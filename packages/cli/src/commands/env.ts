import { count } from '@port-daddy/system';
import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { print, printJson } from '../terminal/output.ts';
import { dotenvLine, shellLine } from '../variable-formats.ts';
import { printAside } from '../views/events.ts';

interface EnvOptions extends ProjectOptions {
  format: 'shell' | 'dotenv' | 'json';
  write?: string;
}

export async function env(service: string | undefined, options: EnvOptions): Promise<void> {
  // A file that an app loads is no place for this shell's PATH.
  const request = { ...targetOf(options), service, tools: options.write === undefined };
  const { variables } = await connect().provide(request, printAside);
  if (options.write !== undefined) {
    const isJson = options.format === 'json' || options.write.endsWith('.json');
    await (await import('../merge/write-variables.ts')).writeVariables(options.write, variables, isJson);
    if (!options.json) return print(`Wrote ${count(Object.keys(variables).length, 'variable')} to ${options.write}.`);
  }
  if (options.json || options.format === 'json') return printJson(variables);
  const line = options.format === 'dotenv' ? dotenvLine : shellLine;
  print(...Object.entries(variables).map(([name, value]) => line(name, value)));
}
