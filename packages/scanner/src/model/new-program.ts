import type { Framework } from '@port-daddy/frameworks';
import type { Chore, Program } from './program.ts';

type Details = Partial<Program> & Pick<Program, 'dir' | 'cmd'>;

/** A program with its framework's defaults. `file` and `finding` say how it was recognised. */
export function newProgram(framework: Framework, file: string, finding: string, details: Details): Program {
  return {
    framework,
    port: framework.type === 'worker' ? 'none' : 'assigned',
    usualPorts: [],
    aliases: [],
    healthPath: framework.healthPath,
    healthTimeout: framework.healthTimeout,
    dependencies: new Map(),
    libraries: [],
    uses: new Map(),
    schemas: [],
    sources: () => [],
    settings: [],
    envFiles: [],
    notes: [],
    ...details,
    env: { ...framework.env, ...details.env },
    evidence: [{ file, finding: `${framework.title}: ${finding}` }],
  };
}

const CHORE_TITLES: Record<Chore, string> = {
  install: 'Install',
  configure: 'Config file',
  generate: 'Code generation',
  build: 'Build',
  migrate: 'Migration',
  seed: 'Seed',
  run: 'Command',
};

/** A task. `tool` is the id of its framework or package manager. */
export function newTask(chore: Chore, tool: string, file: string, finding: string, details: Details): Program {
  const framework: Framework = { id: tool, title: CHORE_TITLES[chore], type: 'worker' };
  return newProgram(framework, file, finding, { role: chore, title: `${framework.title} (task)`, chore, ...details });
}

/** What another process of the same application takes over from it. */
export function sharedWith(program: Program) {
  const { dir, dependencies, libraries, uses, sources, settings } = program;
  const env = Object.fromEntries(Object.entries(program.env).filter(([, value]) => !value.includes('${PORT}')));
  return { dir, dependencies, libraries, uses, sources, settings, env };
}

/** A program with more known of it. `env`, `evidence` and `notes` add to what it has; other keys replace. */
export function revised(program: Program, { env, evidence = [], notes = [], ...rest }: Partial<Program>): Program {
  return {
    ...program,
    ...rest,
    env: { ...program.env, ...env },
    evidence: [...program.evidence, ...evidence],
    notes: [...program.notes, ...notes],
  };
}

export function withHealthRoute(program: Program, path: string, file: string): Program {
  return revised(program, { healthPath: path, evidence: [{ file, finding: `has the route ${path}` }] });
}

export function withUsualPorts(program: Program, ports: readonly number[]): Program {
  return { ...program, usualPorts: [...program.usualPorts, ...ports] };
}

/** `file` chooses the server `id` for it. */
export function withUse(program: Program, id: string, file: string): Program {
  return { ...program, uses: new Map(program.uses).set(id, file) };
}
