import { compareText } from '@port-daddy/system';
import { firstFound } from '../files/data.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { dotnet } from './dotnet/index.ts';
import type { Conventions, Ecosystem } from './ecosystem.ts';
import { elixir } from './elixir/index.ts';
import { go } from './go/index.ts';
import { jvm } from './jvm/index.ts';
import { node } from './node/index.ts';
import { php } from './php/index.ts';
import { procfile } from './procfile/index.ts';
import { python } from './python/index.ts';
import { ruby } from './ruby/index.ts';
import { rust } from './rust/index.ts';
import { applicationOf } from './set-up.ts';
import { sites } from './sites/index.ts';
import { swift } from './swift/index.ts';

/**
 * JavaScript comes late, because a package.json beside another manifest mostly builds that application's assets. A
 * Procfile adds only what no manifest accounts for.
 */
export const ecosystems: readonly Ecosystem[] = [
  python,
  ruby,
  php,
  elixir,
  jvm,
  go,
  rust,
  dotnet,
  swift,
  node,
  sites,
  procfile,
];

export const frameworks = ecosystems.flatMap((ecosystem) => ecosystem.frameworks);

/** Those of `programs` that need an ecosystem's installs and tools. */
export function programsRunBy(ecosystem: Ecosystem, repo: Repository, programs: readonly Program[]): Program[] {
  const ids = new Set(ecosystem.frameworks.map(({ id }) => id));
  return programs.filter(
    (program) =>
      !program.provides &&
      !program.container &&
      (ids.has(program.framework.id) ||
        ecosystem.alsoRuns?.(repo, program) ||
        ids.has(applicationOf(program, programs).framework.id)),
  );
}

export function conventionsOf({ framework }: Program): Conventions {
  return firstFound(ecosystems, ({ conventions }) => conventions?.[framework.id]) ?? {};
}

/** The variables that a program's framework or command reads by itself to reach a preset. */
export function customarySettings(program: Program, preset: string): Setting[] {
  const variables = Object.entries(program.reads?.[preset] ?? conventionsOf(program).variables?.[preset] ?? {});
  return variables.map(([key, value]) => ({ key, variable: key, value, file: '' }));
}

/** The services by folder. Within a folder the main program comes first, and the others have a role. */
export function findServices(repo: Repository): Program[] {
  const found: Program[] = [];
  for (const { programs } of ecosystems) found.push(...programs(repo, found));
  const sorted = found.filter(({ chore }) => !chore).sort((a, b) => compareText(a.dir, b.dir));
  const services = sorted.map((program, index) =>
    sorted[index - 1]?.dir === program.dir ? { ...program, role: program.role ?? program.framework.id } : program,
  );
  return [...services, ...found.filter(({ chore }) => chore)];
}
