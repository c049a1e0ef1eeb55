import type { ComposeService } from '../compose/service.ts';
import { unique } from '../files/data.ts';
import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program, Setting } from '../model.ts';
import { fixPort } from '../source/port-in-source.ts';
import { folderName, wordsOf } from './names.ts';
import type { Server } from './server.ts';
import type { ProgramSettings } from './settings.ts';

export const PORT_NOT_FOUND =
  'Its source does not show how its port is set. It must listen on PORT, or else needs "port".';

/** Learns from its settings where a program usually listens, and settles a port that its source left open. */
export function settlePort(
  repo: Repository,
  program: Program,
  settings: ProgramSettings,
  containers: readonly ComposeService[],
): void {
  if (program.port === 'none') return;
  const byRunner = program.label ? program.usualPorts.slice(0, 1) : [];
  const named = `${wordsOf(folderName(program.dir)).join('_').toUpperCase()}_PORT`;
  const steering = Object.keys(program.env).filter((name) => program.env[name] === '${PORT}');
  // Beside a server of its folder, a bundler has no part in that folder's PORT.
  const sharesFolder = program.role !== undefined && program.framework.type === 'browser';
  const stated = [
    ...(sharesFolder ? [] : settings.own).filter(({ key }) => /^((APP|HTTP|SERVER)_)?PORT$/.test(key)),
    ...settings.all.filter(({ key }) => key === named || steering.includes(key)),
    ...(program.framework.ownSocket && !program.role && settings.own.every(({ key }) => key !== 'PORT')
      ? settings.shared.filter(({ key }) => key === 'PORT' && steering.length === 0)
      : []),
  ].filter(({ value }) => /^\d+$/.test(value));
  const mapped = containers.flatMap(({ ports, file }) => ports.map((port) => ({ ...port, file })));
  // What an example sets beats a default in the source, but not a number in the script.
  const inScript = program.usualPorts.filter((port) => program.script?.includes(String(port)) || port === program.port);
  const isExample = ({ file }: Setting) => !containers.some((container) => container.file === file);
  program.usualPorts = unique([
    ...byRunner,
    ...inScript,
    ...stated.filter(isExample).map(({ value }) => Number(value)),
    ...program.usualPorts,
    ...stated.map(({ value }) => Number(value)),
    ...mapped.flatMap(({ published }) => published ?? []),
  ]);
  if (program.port !== 'unknown') return;

  program.port = 'assigned';
  const variable = stated[0] ?? settings.shared.find(({ key }) => key === 'PORT');
  const dockerfile = join(program.dir, 'Dockerfile');
  const exposed = Number(repo.text(dockerfile).match(/^EXPOSE +(\d{4,5})/m)?.[1]);
  const inner = mapped.find(({ target }) => target > 1023 && target < 65536);
  if (variable) {
    if (variable.key !== 'PORT') program.env[variable.key] = '${PORT}';
    program.evidence.push({ file: variable.file, finding: `takes its port from ${variable.key}` });
  } else if (inner) fixPort(program, inner.target, inner.file);
  else if (exposed > 1023 && exposed < 65536) fixPort(program, exposed, dockerfile);
  else program.notes.push(PORT_NOT_FOUND);
}

/** A config with the same fixed port twice is invalid, so only the first program keeps it. */
export function separateFixedPorts(programs: readonly Program[], servers: readonly Server[]): void {
  for (const [index, server] of servers.entries()) {
    const port = server.fixed?.port;
    const isTaken =
      servers.slice(0, index).some(({ fixed }) => fixed?.port === port) ||
      programs.some((program) => program.port === port);
    if (isTaken) server.fixed = undefined;
  }
  const holders = new Map<number, Program>();
  for (const program of programs) {
    if (typeof program.port !== 'number') continue;
    const holder = holders.get(program.port);
    if (!holder) {
      holders.set(program.port, program);
      continue;
    }
    program.notes = program.notes.filter((note) => !note.startsWith(`Port ${program.port} `));
    program.notes.push(
      `Port ${program.port} is also that of ${holder.dir}. Make it read the PORT variable before it can start.`,
    );
    program.port = 'assigned';
  }
}
