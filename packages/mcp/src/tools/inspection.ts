import * as z from 'zod';
import { configChoice, failure, inMs, seconds, selection, service } from '../shapes.ts';
import { DEFAULT_LINES, readLogs, readStatus } from '../stack-reading.ts';
import type { Toolbox } from '../toolbox.ts';

export function addInspectionTools(tools: Toolbox): void {
  tools.add(
    'status',
    {
      description:
        'Show each service of the project with its status, port and URL, and for those that are down, the cause and last output. Outside a project it lists the stacks that run on this machine.',
      effect: 'reads',
      folder: 'may be gone',
      input: { ...configChoice, all: z.boolean().optional().describe('Also list every stack on this machine') },
      output: {
        project: z.string().optional(),
        failures: z.array(failure).optional(),
        services: z.array(service).optional(),
        stacks: z.array(z.object({ project: z.string(), dir: z.string(), services: z.array(service) })).optional(),
      },
    },
    (input, call) => readStatus(call, input),
  );

  tools.add(
    'logs',
    {
      description:
        'Read the last lines that services wrote, stdout and stderr, merged by time. Works for stopped services too.',
      effect: 'reads',
      folder: 'must exist',
      input: {
        ...selection('all'),
        lines: z.int().min(1).max(1000).default(DEFAULT_LINES).describe('How many of the last lines'),
        sinceSeconds: seconds('Only lines from the last so many seconds'),
        contains: z.string().optional().describe('Only lines with this text, in any case. Searches the whole log'),
      },
      output: { lines: z.array(z.string()).describe('"[service] text", oldest first') },
    },
    ({ services, tags, config, lines, sinceSeconds, contains }, call) => {
      const since = sinceSeconds && Date.now() - (inMs(sinceSeconds) ?? 0);
      return readLogs(call, { services, tags, config, lines, since, contains });
    },
  );
}
