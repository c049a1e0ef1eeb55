import type { LogEvent, StackReport, StackSelection } from '@port-daddy/client';
import { cleanLine } from '@port-daddy/system';
import { clip, fitting } from './bounds.ts';
import type { Call } from './call.ts';
import { outline } from './shapes.ts';

export const DEFAULT_LINES = 100;
const LONGEST_LINE = 1000;
const MOST_EXPLAINED = 5;

interface LogQuery extends Omit<StackSelection, 'cwd'> {
  lines: number;
  since?: number;
  contains?: string;
}

/** The last lines as `[service] text`, oldest first. It holds no more than it returns, however long the logs are. */
export async function readLogs(call: Call, { lines: most, contains, ...query }: LogQuery) {
  const wanted = contains?.toLowerCase();
  const kept: { line: string; isCut: boolean }[] = [];
  const keep = (event: LogEvent) => {
    if (event.type !== 'log') return;
    for (const raw of event.text.slice(0, -1).split('\n')) {
      const text = cleanLine(raw, false);
      if (wanted && !text.toLowerCase().includes(wanted)) continue;
      kept.push({ line: `[${event.service}] ${clip(text, LONGEST_LINE)}`, isCut: text.length > LONGEST_LINE });
    }
    kept.splice(0, kept.length - most);
  };
  await call.stacks.logs({ ...call.target, ...query, tail: wanted ? undefined : most }, keep, call.signal);
  const lines = fitting(kept.map(({ line }) => line).reverse()).reverse();
  return { lines, truncated: lines.length < kept.length || kept.some(({ isCut }) => isCut) || undefined };
}

/** The caller's stack with the causes of what is down, or else every stack that runs. */
export async function readStatus(call: Call, { config, all }: { config?: string; all?: boolean }) {
  const target = { ...call.target, config };
  const { project, services, stacks, drift, configError } = await call.stacks.status({ ...target, all });
  const drifted = [...(drift?.changed ?? []), ...(drift?.removed ?? [])];
  if (drifted.length > 0) call.warnings.push(`These no longer match the config, until "up": ${drifted.join(', ')}`);
  if (configError) call.warnings.push(configError);
  const down = services?.filter(({ status }) => status === 'down').slice(0, MOST_EXPLAINED);
  const infos = await Promise.all(down?.map(({ name }) => call.stacks.info({ ...target, service: name })) ?? []);
  const summarise = ({ project, root, services }: StackReport) => ({ project, dir: root, services: outline(services) });
  return {
    project,
    failures: services && infos.flatMap(({ name, lastExit }) => (lastExit ? { service: name, ...lastExit } : [])),
    services: services && outline(services),
    stacks: stacks?.map(summarise),
  };
}
