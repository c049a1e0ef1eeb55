import os from 'node:os';
import path from 'node:path';
import { findConfig } from '@port-daddy/config';
import { planUpdate, saveUpdate, scanRepository } from '@port-daddy/scanner';
import { PortDaddyError, usageError, withoutLinks } from '@port-daddy/system';
import * as z from 'zod';
import type { Call } from '../call.ts';
import type { Toolbox } from '../toolbox.ts';

export async function scan({ cwd, warnings, progress }: Call, dryRun: boolean) {
  const known = findConfig(withoutLinks(cwd));
  const root = known ? path.dirname(known) : withoutLinks(cwd);
  // Desktop clients start their servers there, and everything below would become one stack.
  if (!known && ['/', withoutLinks(os.homedir())].includes(root))
    throw usageError(`${root} is not a project. Give the repository's folder as "dir".`);
  progress(`Scanning ${root}`);
  const found = scanRepository(root);
  const update = await planUpdate(found, { cwd });
  warnings.push(...found.warnings.map(({ file, message }) => `${file}: ${message}`));
  warnings.push(...update.missing.map(({ name, dir }) => `The folder of "${name}", ${dir}, is gone.`));
  if (found.services.length === 0 && update.action === 'create') {
    const message = `Found no services in ${root}, so nothing was written. Write a .portdaddyrc, or start one server with "run".`;
    throw new PortDaddyError(message, 'NO_SERVICES');
  }
  const written = !dryRun && update.action !== 'none';
  if (written) saveUpdate(update);
  const { project, services } = found;
  return { project, file: update.file, written, added: update.added.map(({ name }) => name), services };
}

export function addScanTool(tools: Toolbox): void {
  const texts = z.array(z.string());
  tools.add(
    'scan',
    {
      description:
        'Detect the services of a repository, with their commands and needs, and write them to .portdaddyrc. An existing config only gains what is new; edits stay. Starts nothing. "up" does this by itself when there is no config.',
      effect: 'ensures',
      folder: 'must exist',
      input: { dryRun: z.boolean().optional().describe('Only report, and write nothing') },
      output: {
        project: z.string(),
        file: z.string(),
        written: z.boolean(),
        added: texts.describe('The services that the config did not have'),
        services: z.array(
          z.object({
            ...{ name: z.string(), dir: z.string(), framework: z.string(), kind: z.string() },
            ...{ cmd: z.string().optional(), needs: texts, notes: texts },
          }),
        ),
      },
    },
    ({ dryRun = false }, call) => scan(call, dryRun),
  );
}
