import type { ServiceReport } from '@port-daddy/client';
import * as z from 'zod';

const LONGEST_SPAN_SECONDS = 365 * 86_400;

export const seconds = (description: string) =>
  z.number().positive().max(LONGEST_SPAN_SECONDS).optional().describe(description);
export const inMs = (amount: number | undefined) => (amount === undefined ? undefined : Math.ceil(amount * 1000));
export const port = z.int().min(1).max(65_535);

export const configChoice = {
  config: z.string().optional().describe('A config file, in place of the search for .portdaddyrc'),
};

export function selection(whenEmpty: string) {
  return {
    services: z.array(z.string()).optional().describe(`Service names. Default: ${whenEmpty}`),
    tags: z.array(z.string()).optional().describe('Also select the services with one of these tags'),
    ...configChoice,
  };
}

export const service = z.object({
  name: z.string(),
  status: z.string().describe('waiting, starting, healthy, unhealthy, down, blocked, completed, stopping or stopped'),
  port: z.number().nullable(),
  url: z.string().nullable(),
  publicUrl: z.string().optional().describe('Its name under .localhost, for a browser or curl'),
  armed: z.boolean().optional().describe('It is stopped, and a request to publicUrl starts it'),
  prompt: z.string().optional().describe('It waits at this question; answer with the send tool'),
  upstream: z.string().optional().describe('The service at the root of its trouble'),
  detail: z.string().optional(),
  restarts: z.number().optional(),
  upToDate: z.boolean().optional().describe('A set-up task that did not have to run'),
  autostart: z.boolean().optional().describe('False: it starts only when named'),
});

export const failure = z.object({
  service: z.string(),
  reason: z.string(),
  exitCode: z.number().optional(),
  lastCheck: z.string().optional().describe('What its health check last saw'),
  output: z.array(z.string()).describe('Its last lines'),
  hint: z.string().optional(),
  blocks: z.array(z.string()).optional().describe('The services that wait for it'),
});

export const isTroubled = ({ status }: ServiceReport) => ['down', 'unhealthy', 'blocked'].includes(status);

/** Those in trouble come first, so that they survive a cut. */
export function outline(services: readonly ServiceReport[]): z.output<typeof service>[] {
  return services
    .toSorted((a, b) => Number(isTroubled(b)) - Number(isTroubled(a)))
    .map(({ name, status, port, url, publicUrl, armed, upstream, detail, restarts, upToDate, autostart, prompt }) => ({
      ...{ name, status, port, url, armed, upToDate, autostart, prompt },
      publicUrl: publicUrl ?? undefined,
      upstream: upstream ?? undefined,
      detail: detail ?? undefined,
      restarts: restarts || undefined,
    }));
}
