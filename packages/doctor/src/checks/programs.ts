import fs from 'node:fs';
import path from 'node:path';
import type { ServiceConfig, Variables } from '@port-daddy/config';
import { withLocalPrograms } from '@port-daddy/diagnosis';
import { isDirectory, shellQuote } from '@port-daddy/system';
import { commandsOf, locate, missingTool, programsIn } from '@port-daddy/toolchain';
import type { Project } from '../facts.ts';
import { type Check, type Finding, listed, orFine, problem, skipped, warning } from '../finding.ts';
import { commandOf, isSetUp, mayMakeMore, tasksBefore } from '../set-up.ts';
import { checkRuntimes } from './runtimes.ts';

function missing(program: string, { cwd, needs }: ServiceConfig, { config }: Project): Finding {
  // A task that it needs may build or install the program.
  const report = needs.some((need) => config.services.get(need)?.task) && program.includes('/') ? warning : problem;
  if (program.includes('/')) {
    const file = path.resolve(cwd, program);
    return fs.existsSync(file)
      ? problem(`${file} is not executable`, `chmod +x ${shellQuote(file)}`)
      : report(`${file} does not exist`, 'Build or install it, or correct the command.');
  }
  return report(`${program} is not on PATH`, `Install ${program}, or correct the command.`);
}

async function checkService(service: ServiceConfig, project: Project): Promise<Finding[]> {
  const { source, check, shutdownCmd, cwd, tools } = service;
  if (source.type === 'remote' || !isDirectory(cwd)) return [];
  const { all, command } = project.environment.of(service);
  const toolset = project.toolsets.of(service);
  const env: Variables = { ...all(), ...toolset?.variables };
  const findings: Finding[] = [];
  const scripts = [source.cmd, check?.mode === 'command' ? check.command : undefined, shutdownCmd];
  const commands = scripts.flatMap((script) => (script ? project.toolsets.command(service, command(script)) : []));
  const PATH = withLocalPrograms(commands, env, { cwd, root: project.config.root });
  if (PATH) env.PATH = PATH;
  const tasks = tasksBefore(service, project.config);
  const settled = new Set(commandsOf(tools));
  for (const text of commands) {
    const lack = await missingTool(text, { cwd, env, tools, after: tasks.map(commandOf) });
    if (!lack || settled.has(lack.tool)) continue;
    settled.add(lack.tool);
    findings.push(problem(lack.message.replace(/\.$/, ''), lack.fix));
  }
  // Which programs a package has shows only once it is fetched.
  const awaitsPackage = toolset?.tools.some(({ name, origin }) => name.startsWith('conda:') && origin === 'pending');
  const awaitsSetUp = awaitsPackage || tasks.filter(isSetUp).some(mayMakeMore);
  // The tools' own check tells of a wrapper that cannot run.
  const served = toolset?.tools.flatMap(({ name, serves = [] }) => (name === 'java' ? [] : serves)) ?? [];
  for (const program of new Set(commands.flatMap(programsIn))) {
    if (settled.has(program) || served.includes(path.basename(program)) || locate(program, cwd, env)) continue;
    const isThere = program.includes('/') && fs.existsSync(path.resolve(cwd, program));
    if (isThere || !awaitsSetUp) findings.push(missing(program, service, project));
  }
  return findings;
}

export const checkPrograms: Check = async (facts) => {
  const project = facts.project.value;
  if (!project) return [skipped('It takes a valid config.')];
  const faults = new Map<string, { finding: Finding; names: string[] }>();
  for (const service of project.config.services.values()) {
    for (const finding of await checkService(service, project))
      faults.set(finding.message, { finding, names: [...(faults.get(finding.message)?.names ?? []), service.name] });
  }
  const findings = orFine(
    [...faults.values()].map(({ finding, names }) => ({
      ...finding,
      message: `${finding.message} (for ${listed(names)}).`,
    })),
    "The services' programs are installed.",
  );
  const runtimes = await checkRuntimes(facts);
  const allRun = runtimes.every(({ status }) => status === 'ok');
  return [...findings.filter(({ status }) => allRun || status !== 'ok'), ...runtimes];
};
