import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { fixPort } from '../source/port-in-source.ts';
import type { ComposeService } from './compose-files.ts';
import { folderName, wordsOf } from './names.ts';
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
  const named = `${wordsOf(folderName(program.dir)).join('_').toUpperCase()}_PORT`;
  const steering = Object.keys(program.env).filter((name) => program.env[name] === '${PORT}');
  const stated = [
    ...settings.own.filter(({ key }) => /^((APP|HTTP|SERVER)_)?PORT$/.test(key)),
    ...settings.all.filter(({ key }) => key === named || steering.includes(key)),
  ].filter(({ value }) => /^\d+$/.test(value));
  const mapped = containers.flatMap(({ ports, file }) => ports.map((port) => ({ ...port, file })));
  program.usualPorts.push(
    ...stated.map(({ value }) => Number(value)),
    ...mapped.flatMap(({ published }) => published ?? []),
  );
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
export function separateFixedPorts(programs: readonly Program[]): void {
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
