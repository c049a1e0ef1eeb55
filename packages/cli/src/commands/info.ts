import type { ServiceInfo } from '@port-daddy/client';
import { count } from '@port-daddy/system';
import { connect, targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { span } from '../terminal/durations.ts';
import { print, printJson } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';
import { table } from '../terminal/table.ts';
import { statusWord } from '../views/status-table.ts';

/** For a preset or an image service. Their commands are scripts, or unknown before a start, so no other pays for this. */
async function runtimeFor({ name, pid, cmd, dataDir, remote }: ServiceInfo, options: ProjectOptions) {
  if (remote || (!dataDir && cmd !== null && !cmd.includes('\n'))) return undefined;
  const { describeRuntime, runtimeOf } = await import('@port-daddy/doctor');
  const { cwd, config, branch } = targetOf(options);
  const found = await runtimeOf({ cwd, config, branch, env: process.env }, name, pid !== null);
  if (!found) return undefined;
  if ('reason' in found) return { json: { name: null, why: found.reason }, text: `none, because ${found.reason}` };
  return { json: found, text: describeRuntime(found) };
}

export async function info(service: string, options: ProjectOptions): Promise<void> {
  const report = await connect().info({ ...targetOf(options), service });
  const runtime = await runtimeFor(report, options);
  if (options.json) return printJson({ ...report, ...(runtime && { runtime: runtime.json }) });
  const { status, upstream, uptimeMs, lastCheck, lastCheckMs, lastExit, memoryBytes, cpuPercent, ran } = report;
  const ago = (ms: number | null) => (ms === null ? '' : `, ${span(ms)} ago`);
  const fields: Record<string, unknown> = {
    Status:
      (report.armed ? 'armed: it starts when its name is opened' : statusWord(status)) +
      (upstream ? ` (upstream: ${upstream})` : ''),
    Problem: report.failure?.reason,
    Command: runtime ? null : report.cmd,
    Ran: ran && (ran.direct ? `${ran.command} (directly)` : `through the package manager, because ${ran.reason}`),
    Runtime: runtime?.text,
    Folder: report.remote ? null : report.cwd,
    URL: report.url,
    Name: report.publicUrl,
    Ports: Object.entries(report.extraPorts)
      .map((entry) => entry.join(' '))
      .join(', '),
    Needs: report.needs.join(', '),
    Data: report.dataDir,
    PID: report.pid,
    Uptime: uptimeMs === null ? null : span(uptimeMs),
    Restarts: report.restarts,
    CPU: cpuPercent === null ? null : `${cpuPercent}%`,
    Memory:
      memoryBytes === null
        ? null
        : `${(memoryBytes / 1024 ** 2).toFixed(1)} MB in ${count(report.processes, 'process', 'processes')}`,
    'Last check':
      lastCheck &&
      `${lastCheck.ok ? 'passed' : 'failed'}: ${lastCheck.detail} (${lastCheck.latencyMs}ms${ago(lastCheckMs)})`,
    'Last exit': lastExit && lastExit.reason + ago(Date.now() - lastExit.at),
    Try: status === 'down' ? lastExit?.hint : report.failure?.hint,
  };
  const rows = Object.entries(fields).filter(([, value]) => value !== null && value !== undefined && value !== '');
  const lastWords =
    report.pid === null && lastExit?.output.length
      ? ['', ...lastExit.output.map((line) => `  ${style.dim('|')} ${line}`)]
      : [];
  print(
    style.bold(report.id),
    '',
    ...table(rows.map(([label, value]) => [style.dim(label), String(value)])),
    ...lastWords,
  );
}
