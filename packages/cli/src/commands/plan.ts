import { remotePort, type ServiceConfig, type StackConfig } from '@port-daddy/config';
import { planPorts, planStart, preferredPorts, type StartPlan, toPortMap } from '@port-daddy/planner';
import { count, unavailablePorts } from '@port-daddy/system';
import { connect, targetOf } from '../daemon-access.ts';
import { type ProjectOptions, type SelectionOptions, selectionOf } from '../definitions/options.ts';
import { loadLocalConfig } from '../local-config.ts';
import { columns, print, printJson } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';
import { table, wrapWords } from '../terminal/table.ts';

interface PlanOptions extends ProjectOptions, SelectionOptions {
  format?: 'mermaid' | 'dot';
}

function mermaid({ waves, graph }: StartPlan): string[] {
  // Names such as `end` are keywords there, so nodes get generated ids.
  const id = (name: string) => `s${graph.names.indexOf(name)}`;
  const node = (name: string) => `    ${id(name)}["${name.replaceAll('"', '#quot;')}"]`;
  return [
    'flowchart RL',
    ...waves.flatMap((wave, index) => [`  subgraph wave${index + 1}["Wave ${index + 1}"]`, ...wave.map(node), '  end']),
    ...waves.flat().flatMap((name) => graph.needsOf(name).map((need) => `  ${id(name)} --> ${id(need)}`)),
  ];
}

function dot({ waves, graph }: StartPlan, project: string): string[] {
  const quote = (name: string) => JSON.stringify(name);
  return [
    `digraph ${quote(project)} {`,
    '  rankdir=RL;',
    ...waves.map((wave) => `  { rank=same; ${wave.map(quote).join('; ')}; }`),
    ...waves.flat().flatMap((name) => graph.needsOf(name).map((need) => `  ${quote(name)} -> ${quote(need)};`)),
    '}',
  ];
}

function portlessLabel({ source, task }: ServiceConfig): string {
  if (source.type === 'remote') return `remote:${remotePort(source.url)}`;
  return task ? 'task' : '-';
}

/** Whether a preferred port is free is a fact of this machine, and a daemon that is in use knows more of it. */
async function portsOf(config: StackConfig, options: ProjectOptions) {
  const wishes = preferredPorts(config);
  const client = wishes.size > 0 ? connect() : undefined;
  if (!client?.connection.mayHaveServices())
    return toPortMap(planPorts(config, config.worktree, await unavailablePorts(wishes.values())));
  const { services = [], context } = await client.status(targetOf(options));
  const actual = new Map(services.map(({ name, port }) => [name, port]));
  const slots = planPorts(config, context ?? undefined);
  return toPortMap(slots.map((slot) => (slot.extra ? slot : { ...slot, port: actual.get(slot.service) ?? slot.port })));
}

export async function plan(names: string[], options: PlanOptions): Promise<void> {
  const config = await loadLocalConfig(options);
  const planned = planStart(config, selectionOf(names, options));
  const { waves, skipped } = planned;
  const ports = await portsOf(config, options);
  const { project } = config;
  if (options.format) return print(...(options.format === 'dot' ? dot(planned, project) : mermaid(planned)));
  if (options.json) {
    const main = [...ports].filter(([, { main: port }]) => port !== undefined).map(([name, port]) => [name, port.main]);
    const extra = [...ports]
      .filter(([, port]) => Object.keys(port.extra).length > 0)
      .map(([name, port]) => [name, port.extra]);
    return printJson({
      project,
      waves,
      ports: Object.fromEntries(main),
      skipped,
      extraPorts: Object.fromEntries(extra),
    });
  }

  const rows = waves.flat().flatMap((name) => {
    const service = config.services.get(name);
    if (!service) return [];
    const { main, extra = {} } = ports.get(name) ?? {};
    const portText = [main ?? portlessLabel(service), ...Object.entries(extra).map(([key, port]) => `${key} ${port}`)];
    return [[name, portText.join(', '), service.needs.join(', ')]];
  });
  const paragraph = (text: string) => wrapWords(text, columns() - 2).join('\n  ');
  print(
    `${style.bold(project)} (${count(rows.length, 'service')})\n`,
    ...waves.map((wave, index) => paragraph(`Wave ${index + 1}: ${wave.join(', ')}`)),
    '',
    ...table([['Service', 'Port', 'Needs'].map(style.bold), ...rows]),
    ...(skipped.length > 0 ? ['', paragraph(`Skipped: ${skipped.join(', ')}`)] : []),
  );
}
