import fs from 'node:fs';
import path from 'node:path';
import type { ServiceConfig } from '@port-daddy/config';
import { presetObstacle } from '@port-daddy/presets';
import { foldersUpToGitRoot, isDirectory, shellQuote } from '@port-daddy/system';
import { locate, programsIn } from '../commands.ts';
import type { Project } from '../facts.ts';
import { type Check, type Finding, listed, orFine, problem, skipped, warning } from '../finding.ts';

function missing(program: string, { cwd, needs }: ServiceConfig, { config }: Project): Finding {
  // A task that it needs may build or install the program.
  const report = needs.some((need) => config.services.get(need)?.task) && program.includes('/') ? warning : problem;
  if (program.includes('/')) {
    const file = path.resolve(cwd, program);
    return fs.existsSync(file)
      ? problem(`${file} is not executable`, `chmod +x ${shellQuote(file)}`)
      : report(`${file} does not exist`, 'Build or install it, or correct the command.');
  }
  const isLocal = foldersUpToGitRoot(cwd).some((dir) => fs.existsSync(path.join(dir, 'node_modules/.bin', program)));
  const fix = isLocal ? `Write "npx ${program}" in the command.` : `Install ${program}, or correct the command.`;
  return report(`${program} is not on PATH`, fix);
}

async function checkService(service: ServiceConfig, project: Project): Promise<Finding[]> {
  const { source, check, shutdownCmd, cwd } = service;
  if (source.type === 'remote' || !isDirectory(cwd)) return [];
  const { all, command } = project.environment.of(service);
  const env = all();
  const findings: Finding[] = [];
  if (source.type === 'preset' && !source.cmd) {
    const obstacle = await presetObstacle(source.use, env);
    if (obstacle)
      findings.push(problem(`The ${source.use} preset cannot run: ${obstacle.reason}`, `${obstacle.remedy}.`));
  }
  const scripts = [source.cmd, check?.mode === 'command' ? check.command : undefined, shutdownCmd];
  for (const program of new Set(scripts.flatMap((script) => (script ? programsIn(command(script)) : []))))
    if (!(await locate(program, cwd, env))) findings.push(missing(program, service, project));
  return findings;
}

export const checkPrograms: Check = async ({ project: { value: project } }) => {
  if (!project) return [skipped('It takes a valid config.')];
  const faults = new Map<string, { finding: Finding; names: string[] }>();
  for (const service of project.config.services.values()) {
    for (const finding of await checkService(service, project))
      faults.set(finding.message, { finding, names: [...(faults.get(finding.message)?.names ?? []), service.name] });
  }
  return orFine(
    [...faults.values()].map(({ finding, names }) => ({
      ...finding,
      message: `${finding.message} (for ${listed(names)}).`,
    })),
    "The services' programs are installed.",
  );
};
