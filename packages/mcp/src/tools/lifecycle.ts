import type { StartEvent, StartResult, StopEvent } from '@port-daddy/client';
import { count, errorCode } from '@port-daddy/system';
import * as z from 'zod';
import type { Call } from '../call.ts';
import { failure, outline, selection, service } from '../shapes.ts';
import type { Toolbox } from '../toolbox.ts';
import { scan } from './scan.ts';

const started = {
  ok: z.boolean().describe('Every service is healthy, has completed or is armed'),
  project: z.string(),
  failures: z.array(failure),
  services: z.array(service),
  onDemand: z.array(z.string()).optional().describe('Not started: these start only when named'),
  notes: z.array(z.string()).optional().describe('What the user should know, such as keys that are placeholders'),
  elapsedMs: z.number(),
};

function relayTo({ progress, warnings }: Call) {
  return (event: StartEvent | StopEvent) => {
    if (event.type === 'plan')
      progress(`Starting ${count(event.services.filter(({ kept }) => !kept).length, 'service')}`);
    if (event.type === 'service') progress(`${event.service}: ${event.status}`);
    if (event.type !== 'notice') return;
    const message = event.service ? `${event.service}: ${event.message}` : event.message;
    if (event.level === 'warning') warnings.push(message);
    progress(message);
  };
}

const settled = (result: StartResult) => ({ ...result, services: outline(result.services) });

export function addLifecycleTools(tools: Toolbox): void {
  tools.add(
    'up',
    {
      description:
        'Start the project\'s services and what they need, and return once each is healthy or has failed: with every URL, and for a failure its cause, last output and a hint. Scans first if there is no config. Safe to repeat: what runs is left alone unless its config changed. Services keep running until "down", even if this call is cancelled.',
      effect: 'ensures',
      folder: 'must exist',
      input: {
        ...selection('all'),
        branch: z
          .string()
          .optional()
          .describe("Apply this branch's override of the config. Default: the current branch"),
        eager: z
          .boolean()
          .optional()
          .describe('Start each service as soon as its own needs are healthy, not wave by wave'),
        lazy: z
          .boolean()
          .optional()
          .describe(
            'True: start each HTTP service only when its publicUrl is first requested. False: start lazy services too',
          ),
      },
      output: { ...started, scanned: z.string().optional().describe('The config that this call wrote') },
    },
    async ({ services, tags, config, branch, eager, lazy }, call) => {
      const request = { ...call.target, services, tags, config, branch, eager, lazy };
      const up = async () => settled(await call.stacks.up(request, relayTo(call), call.signal));
      try {
        return await up();
      } catch (error) {
        if (errorCode(error) !== 'NO_CONFIG' || config !== undefined) throw error;
        const { file, services: found } = await scan(call, false);
        call.warnings.push(...found.flatMap(({ name, notes }) => notes.map((note) => `${name}: ${note}`)));
        return { ...(await up()), scanned: file };
      }
    },
  );

  tools.add(
    'down',
    {
      description:
        "Stop the project's services, dependents first, with all their child processes. That includes those that the user or another agent started. Data and logs stay.",
      effect: 'ends',
      folder: 'may be gone',
      input: { ...selection('all'), cascade: z.boolean().optional().describe('Also stop what depends on them') },
      output: {
        ok: z.boolean(),
        stopped: z.array(z.string()),
        dependentsLeft: z.array(z.string()).describe('Still running, though something that they need was stopped'),
        survivors: z.array(z.string()).describe('Services with a process that could not be ended'),
      },
    },
    async ({ services, tags, config, cascade }, call) => {
      const result = await call.stacks.down({ ...call.target, services, tags, config, cascade }, relayTo(call));
      return { ...result, ok: result.survivors.length === 0, stopped: result.stopped.map(({ name }) => name) };
    },
  );

  tools.add(
    'restart',
    {
      description:
        'Restart services on the same ports, as after a change to their code or config. Returns as "up" does.',
      effect: 'ends',
      folder: 'must exist',
      input: {
        ...selection('all that are running'),
        cascade: z.boolean().optional().describe('Also restart what depends on them'),
      },
      output: started,
    },
    async ({ services, tags, config, cascade }, call) =>
      settled(await call.stacks.restart({ ...call.target, services, tags, config, cascade }, relayTo(call))),
  );
}
