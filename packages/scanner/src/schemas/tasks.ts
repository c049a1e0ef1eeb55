import type { ClientGenerator } from '../ecosystems/ecosystem.ts';
import { SCRIPT_FILE, withImports } from '../ecosystems/node/entry.ts';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import { packagesOf } from '../ecosystems/node/packages.ts';
import { packageDetails } from '../ecosystems/node/step-program.ts';
import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import { newTask, sharedWith, withUse } from '../model/new-program.ts';
import type { Chore, Program } from '../model/program.ts';
import { lazily, sourceFiles } from '../source/source-files.ts';
import { schemaTools } from './all.ts';
import type { PackageSite, Schema, Step } from './schema-tool.ts';

const SCRIPT_PREFIX = `((db|database|orm|${schemaTools.flatMap(({ scriptName }) => scriptName ?? []).join('|')})[:_-])?`;

function tasksOf(schemas: readonly Schema[], make: (chore: Chore, step: Step) => Program): Program[] {
  return (['migrate', 'seed'] as const).flatMap((chore) => {
    const step = schemas.find((schema) => schema[chore])?.[chore]?.();
    return step ? make(chore, chore === 'seed' ? { ...step, once: true } : step) : [];
  });
}

function applicationTasks(repo: Repository, app: Program): Program[] {
  const schemas = schemaTools.flatMap((tool) => tool.inApplication?.(repo, app) ?? []);
  return tasksOf(schemas, (chore, { file, finding = `goes with ${app.framework.title}`, ...step }) =>
    newTask(chore, app.framework.id, file, finding, { ...sharedWith(app), cwd: app.cwd, ...step }),
  );
}

/** The applications of one module find the same task, which must not run twice, or twice at once. */
function shared(tasks: readonly Program[]): Program[] {
  const workOf = ({ chore, evidence, cwd, dir, inputs = ['.'] }: Program) =>
    [chore, evidence[0]?.file, join(cwd ?? dir, inputs[0] ?? '.')].join();
  return tasks.flatMap((task) => {
    const [first, ...others] = tasks.filter((other) => workOf(other) === workOf(task));
    if (first !== task) return [];
    return others.length > 0 ? { ...task, alsoFor: others.map(({ dir }) => dir) } : task;
  });
}

function packageTasks(repo: Repository, found: NodePackage): Program[] {
  const configs = () => schemaTools.flatMap((tool) => tool.configs?.(repo, found) ?? []);
  const site: PackageSite = {
    repo,
    packages: packagesOf(repo),
    found,
    scriptPrefix: SCRIPT_PREFIX,
    configs: () => configs().flatMap((file) => withImports(repo, found.dir, file)),
    env: Object.assign({}, ...schemaTools.map((tool) => tool.env?.(found))),
  };
  const schemas = schemaTools.flatMap((tool) => tool.inPackage?.(site) ?? []);
  return tasksOf(schemas, (chore, { file, finding = 'applies it', ...step }) => {
    const sources = lazily(() => sourceFiles(repo, found.dir, SCRIPT_FILE));
    return newTask(chore, 'node', file, finding, { ...packageDetails(site, found), env: site.env, sources, ...step });
  });
}

/** The programs, with the migrations and seeds of the services and of the JavaScript packages. */
export function withSchemaTasks(repo: Repository, programs: readonly Program[]): Program[] {
  const services = programs.filter(({ chore }) => !chore);
  return [
    ...services,
    ...shared(services.filter(({ role }) => !role).flatMap((app) => applicationTasks(repo, app))),
    ...programs.filter(({ chore }) => chore),
    ...packagesOf(repo).all.flatMap((found) => packageTasks(repo, found)),
  ];
}

/** A program that knows which databases its schemas name. */
export function withDeclaredSchemas(repo: Repository, program: Program): Program {
  const schemas = schemaTools.flatMap((tool) => tool.declaredFor?.(repo, program) ?? []);
  return schemas.reduce((known, { database, file }) => withUse(known, database, file), {
    ...program,
    schemas,
  } as Program);
}

export function generatorsOf(repo: Repository): ClientGenerator[] {
  return schemaTools.flatMap(({ generator }) => {
    const taskIn = (dir: string) => {
      const found = packagesOf(repo).in(dir);
      return found && generator?.task(repo, found);
    };
    return generator ? [{ ...generator, taskIn }] : [];
  });
}
