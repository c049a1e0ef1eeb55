import * as z from 'zod';
import { failure, inMs, port, seconds } from '../shapes.ts';
import type { Toolbox } from '../toolbox.ts';

const DEFAULT_WAIT_MS = 30_000;

function addRunTool(tools: Toolbox): void {
  tools.add(
    'run',
    {
      description:
        'Start one server that is not in the config, on a free port and in the background, and return its URL once it listens, or why it failed. It gets PORT, {port} in the command is filled in, and known dev servers get their port flag. It is then a service for "status", "logs", "restart" and "down". Asking again returns the running one. Not for commands that finish.',
      effect: 'executes',
      folder: 'must exist',
      input: {
        command: z.string().trim().min(1).describe('A shell line that runs in "dir", such as: npm run dev'),
        name: z.string().optional().describe('Its service name. Default: after the folder and the command'),
        env: z.record(z.string(), z.string()).optional().describe('More variables; {port} is filled in'),
        port: port.optional().describe('Exactly this port, for a server that cannot be told one'),
        healthPath: z.string().optional().describe('Wait until a GET of this path succeeds, such as /health'),
        idleTimeoutSeconds: seconds('Stop it after this long with no connection and no output'),
      },
      output: {
        ok: z.boolean(),
        ...{ name: z.string(), status: z.string(), port: z.number().nullable(), url: z.string().nullable() },
        publicUrl: z.string().nullable().describe('Its name under .localhost, for a browser or curl'),
        existing: z.boolean().describe('It was running already'),
        failure: failure.optional(),
      },
    },
    async ({ command, name, env, port, healthPath, idleTimeoutSeconds }, { sdk, signal }) => {
      const idleTimeout = inMs(idleTimeoutSeconds);
      const result = await sdk.run([command], { name, variables: env, port, healthPath, idleTimeout, signal });
      return { ...result, failure: result.failure ? { ...result.failure, service: result.name } : undefined };
    },
  );
}

export function addPortTools(tools: Toolbox): void {
  addRunTool(tools);

  tools.add(
    'wait',
    {
      description:
        'Wait until a service is healthy, a port accepts connections, or a URL on this machine answers 200-399. For servers that something else is starting: "up" and "run" wait by themselves.',
      effect: 'reads',
      folder: 'must exist',
      input: {
        target: z
          .union([z.string().min(1), port])
          .describe('A service name, an identity such as shop:api, a port, or a URL'),
        timeoutSeconds: seconds(`Default: ${DEFAULT_WAIT_MS / 1000}`),
      },
      output: { target: z.string(), port: z.number().nullable(), elapsedMs: z.number() },
    },
    ({ target, timeoutSeconds }, { sdk, signal }) =>
      sdk.waitForService(target, { timeout: inMs(timeoutSeconds) ?? DEFAULT_WAIT_MS, signal }),
  );

  tools.add(
    'claim',
    {
      description:
        'Reserve a free port for a server that you start yourself. The same identity always gets the same port, and nobody else gets it until "release".',
      effect: 'ensures',
      folder: 'must exist',
      input: {
        id: z.string().describe('An identity, project[:stack[:context]], such as shop:api:feature-x'),
        port: port.optional().describe('Prefer this port'),
        count: z.int().min(1).max(1000).optional().describe('This many ports, or none. Default: 1'),
        ttlSeconds: seconds('Release it after this long, unless it is claimed again'),
      },
      output: {
        ...{ id: z.string(), port: z.number(), ports: z.array(z.number()) },
        existing: z.boolean().describe('The identity had its port already'),
      },
    },
    async ({ id, port, count, ttlSeconds }, { sdk, signal, warnings }) => {
      const result = await sdk.claim(id, { port, count, expires: inMs(ttlSeconds), signal });
      warnings.push(...result.warnings);
      return result;
    },
  );

  tools.add(
    'release',
    {
      description: 'Give claimed ports back. It stops no process; the ports of running services are freed by "down".',
      effect: 'ends',
      input: { id: z.string().describe('An identity, or a pattern such as shop:*') },
      output: {
        released: z.number(),
        ids: z.array(z.string()),
        refused: z.array(z.string()).describe('Kept, because a running stack uses them'),
      },
    },
    ({ id }, { sdk, signal }) => sdk.release(id, { signal }),
  );
}
