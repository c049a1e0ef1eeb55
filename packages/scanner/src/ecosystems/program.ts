import type { Framework } from '@port-daddy/frameworks';
import { reachable } from '../files/data.ts';
import type { Chore, Program } from '../model.ts';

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

/** A manifest that can depend on others in the repository. */
export interface Module {
  dir: string;
  file: string;
  dependencies: string[];
}

/** What a program takes from its own manifest, which comes first, and from those of its libraries. */
export function fromModules(modules: readonly Module[]): Pick<Program, 'dependencies' | 'libraries'> {
  const dependencies = new Map<string, string>();
  for (const { file, dependencies: names } of modules) {
    for (const name of names) if (!dependencies.has(name)) dependencies.set(name, file);
  }
  return { dependencies, libraries: modules.slice(1).map(({ dir }) => dir) };
}

/** A module, and those of the repository that it depends on by name. */
export function withLinked<M extends Module>(start: M, byName: ReadonlyMap<string, M>): M[] {
  return reachable([start], ({ dependencies }) => dependencies.flatMap((name) => byName.get(name) ?? []));
}

/** Names that suggest a program which keeps running without a port. */
export const WORKER_NAME = /worker|consumer|processor|scheduler|daemon|cron|subscriber|listener/i;
/** Names that suggest a program which people run by hand. */
export const TOOL_NAME =
  /(^|[-_./])(cli|commands|\w*ctl|tools?|scripts?|hack|gen|codegen|generators?|generate\w*|migrat\w+|seed\w*|xtask|bench\w*|load-?(gen|test)\w*|healthcheck)([-_./]|$)/i;
