import { unique } from '../files/data.ts';
import { join } from '../files/paths.ts';
import { folderName, wordsOf } from '../model/names.ts';
import { revised } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { onFixedPort } from '../source/port-in-source.ts';
import type { Server } from './server.ts';
import type { ProgramSettings } from './settings.ts';
import type { Stack } from './stack.ts';

export const PORT_NOT_FOUND =
  'Its source does not show how its port is set. It must listen on PORT, or else needs "port".';

/** Learns from its settings where a program usually listens, and settles a port that its source left open. */
export function withSettledPort(program: Program, settings: ProgramSettings): Program {
  const { repo, containers } = settings;
  if (program.port === 'none') return program;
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
  const usualPorts = unique([
    ...byRunner,
    ...inScript,
    ...stated.filter(isExample).map(({ value }) => Number(value)),
    ...program.usualPorts,
    ...stated.map(({ value }) => Number(value)),
    ...mapped.flatMap(({ published }) => published ?? []),
  ]);
  if (program.port !== 'unknown') return { ...program, usualPorts };

  const assigned: Program = { ...program, usualPorts, port: 'assigned' };
  const variable = stated[0] ?? settings.shared.find(({ key }) => key === 'PORT');
  const dockerfile = join(program.dir, 'Dockerfile');
  const exposed = Number(repo.text(dockerfile).match(/^EXPOSE +(\d{4,5})/m)?.[1]);
  const inner = mapped.find(({ target }) => target > 1023 && target < 65536);
  if (variable)
    return revised(assigned, {
      env: variable.key === 'PORT' ? {} : { [variable.key]: '${PORT}' },
      evidence: [{ file: variable.file, finding: `takes its port from ${variable.key}` }],
    });
  if (inner) return onFixedPort(assigned, inner.target, inner.file);
  if (exposed > 1023 && exposed < 65536) return onFixedPort(assigned, exposed, dockerfile);
  return revised(assigned, { notes: [PORT_NOT_FOUND] });
}

/** A config with the same fixed port twice is invalid, so only the first program keeps it. */
export function separateFixedPorts(stack: Stack, programs: readonly Program[], servers: readonly Server[]): void {
  for (const [index, server] of servers.entries()) {
    const port = server.fixed?.port;
    const isTaken =
      servers.slice(0, index).some(({ fixed }) => fixed?.port === port) ||
      programs.some((program) => stack.decided(program).port === port);
    if (isTaken) server.fixed = undefined;
  }
  const holders = new Map<number, Program>();
  for (const program of programs) {
    const { port, notes } = stack.decided(program);
    if (typeof port !== 'number') continue;
    const holder = holders.get(port);
    if (!holder) {
      holders.set(port, program);
      continue;
    }
    stack.decide(program, { port: 'assigned', notes: notes.filter((note) => !note.startsWith(`Port ${port} `)) });
    stack.note(
      program,
      `Port ${port} is also that of ${holder.dir}. Make it read the PORT variable before it can start.`,
    );
  }
}

/** Puts a program on the port that a caller's file has written in it. */
export function fixPortFor(stack: Stack, program: Program, port: number, file: string): void {
  const decided = stack.decided(program);
  if (typeof decided.port === 'number') return;
  stack.decide(program, { port, notes: decided.notes.filter((note) => note !== PORT_NOT_FOUND) });
  stack.note(
    program,
    `Port ${port} is fixed because ${file} names it. Read a variable there, and remove "port", to have one assigned.`,
  );
}
