import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { print, printJson } from '../terminal/output.ts';
import { statusWord } from '../views/status-table.ts';

export async function health(service: string, options: ProjectOptions): Promise<void> {
  const report = await connect().health({ ...targetOf(options), service });
  const { id, port, status, latency, upstream, detail } = report;
  if (status !== 'healthy') process.exitCode = 1;
  if (options.json) return printJson(report);
  const facts = [
    port !== null && `port ${port}`,
    status === 'healthy' && latency,
    upstream ? `upstream: ${upstream}` : detail,
  ].filter(Boolean);
  print(`${id} is ${statusWord(status)}${facts.length > 0 ? ` (${facts.join(', ')})` : ''}`);
}
