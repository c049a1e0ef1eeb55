import { shellQuote } from '@port-daddy/system';
import { at, keys, literally, type Table, table, text, texts } from '../files/data.ts';
import { dirname, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { isLocal } from '../model/address.ts';
import type { Fields } from '../model/program.ts';
import { type Entry, needsBash, stopSignalOf } from './entry.ts';

const RESTARTS: Record<string, Fields['restart']> = { always: 'always', no: 'no', exit_on_failure: 'no' };

function merged(base: Table, over: Table): Table {
  const result = { ...base };
  for (const [key, value] of Object.entries(over)) {
    if (key === 'environment') result[key] = [...texts(base[key]), ...texts(value)];
    else result[key] = keys(value).length > 0 ? merged(table(base[key]), table(value)) : value;
  }
  return result;
}

function variablesOf(lines: unknown, fill: (value: unknown) => string): Record<string, string> {
  const pairs = texts(lines).map((line) => fill(line).match(/^(\w+)=(.*)$/s) ?? []);
  return Object.fromEntries(
    pairs.flatMap(([, name, value = '']) => (name ? [[name, value.replace(/(?<!\$)\$([A-Za-z_]\w*)/g, '${$1}')]] : [])),
  );
}

function probeOf(
  repo: Repository,
  file: string,
  name: string,
  process: Table,
  fill: (value: unknown) => string,
): Pick<Entry, 'port' | 'healthPath' | 'fields'> {
  const probe = table(process.readiness_probe ?? process.liveness_probe);
  const { host, port, path, scheme } = table(probe.http_get);
  const line = fill(process.ready_log_line);
  if (at(probe, 'exec', 'command'))
    return { fields: { health: fill(at(probe, 'exec', 'command')).replaceAll('$$', '$') } };
  if (probe.http_get && !isLocal(fill(host))) repo.leaveOut(file, `the probe of ${name}, which asks another machine`);
  else if (probe.http_get) {
    const number = Number(fill(port).match(/\d+(?=\}?$)/)?.[0]) || undefined;
    return {
      port: number,
      healthPath: scheme === 'https' ? undefined : `/${fill(path).replace(/^\//, '')}`,
      fields: {},
    };
  }
  return { fields: line ? { healthLog: literally(line).replaceAll('\\ ', ' ') } : {} };
}

/** The processes of a `process-compose.yaml` and its override. */
export function processComposeEntries(repo: Repository, file: string): Entry[] {
  const override = repo.first(dirname(file), 'process-compose.override.yaml', 'process-compose.override.yml');
  const project = merged(repo.yaml(file)[0] ?? {}, repo.yaml(override)[0] ?? {});
  const processes = Object.entries(table(project.processes)).map(
    ([name, process]) =>
      [name, merged(table(at(project.processes, text(at(process, 'extends')))), table(process))] as const,
  );
  for (const name of keys(project.env_cmds)) repo.leaveOut(file, `the variable ${name}, which a command gives`);
  const conditions = processes.flatMap(([, process]) => Object.entries(table(process.depends_on)));
  return processes.flatMap(([name, process]): Entry[] => {
    const vars: Table = { PC_REPLICA_NUM: 0, ...table(project.vars), ...table(process.vars) };
    const fill = (value: unknown) =>
      text(value).replace(/\{\{ *\.(\w+) *\}\}/g, (whole, key) => (key in vars ? text(vars[key]) : whole));
    const written = (fill(process.command) || texts(process.entrypoint).map(fill).map(shellQuote).join(' '))
      .trim()
      .replaceAll('$$', '$');
    if (!written || written.includes('{{')) {
      repo.leaveOut(file, `the process ${name}, whose command cannot be read`);
      return [];
    }
    if (Number(process.replicas) > 1) repo.leaveOut(file, `all replicas of ${name} but one`);
    if (process.schedule) repo.leaveOut(file, `the schedule of ${name}`);
    const shutdown = fill(at(process, 'shutdown', 'command')).replaceAll('$$', '$');
    const byName = /\b(pkill|killall)\b/.test(shutdown);
    if (byName) repo.leaveOut(file, `the shutdown command of ${name}, which ends processes by name`);
    const probe = probeOf(repo, file, name, process, fill);
    const folder = fill(process.working_dir);
    const isAwaited = conditions.some(
      ([other, terms]) => other === name && text(at(terms, 'condition')).startsWith('process_completed'),
    );
    const task = isAwaited || at(process, 'availability', 'exit_on_end') === true;
    return [
      {
        ...{ name, file, task, ...(task ? {} : probe) },
        cwd: folder.startsWith('/') ? folder : join(dirname(file), folder || '.'),
        cmd: needsBash(written) ? `bash -c ${shellQuote(written)}` : written,
        env: { ...variablesOf(project.environment, fill), ...variablesOf(process.environment, fill) },
        needs: keys(process.depends_on),
        extra:
          process.disabled === true || process.is_foreground === true || process.schedule
            ? `${file} does not start it`
            : undefined,
        fields: {
          ...(task ? {} : { ...probe.fields, restart: RESTARTS[text(at(process, 'availability', 'restart'))] }),
          shutdownCmd: (!byName && shutdown) || undefined,
          tty: ((process.is_tty === true || process.is_interactive === true) && (byName || !shutdown)) || undefined,
          stopSignal: stopSignalOf(at(process, 'shutdown', 'signal')),
          stopTimeout: Number(at(process, 'shutdown', 'timeout_seconds')) || undefined,
          tags: process.namespace ? texts(process.namespace) : undefined,
        },
      },
    ];
  });
}
