import { scriptsBehind } from '@port-daddy/frameworks';
import { at, flatten, literally, reachable, texts, unique } from '../../files/data.ts';
import { dirname, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newTask } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { findInSource } from '../../source/source-files.ts';
import type { Scene, Wait } from '../ecosystem.ts';
import { generationTasks } from './generation.ts';
import { packageManagerOf, runScript } from './package-manager.ts';
import type { NodePackage } from './packages.ts';
import { packagesOf } from './packages.ts';

const BUILD_FOLDER = /^(dist|build|lib|out|es|esm|cjs|generated|\.\w+)$/;
const TOUCHES_DATA = /migrat|push|seed|deploy|(^|:)(dev|db:up|docker\w*|lint|test)$/;

/** The folders that a package's entry points lie in, and that a fresh clone lacks. */
function missingOutputs(repo: Repository, { dir, manifest }: NodePackage): string[] {
  const conditions = flatten(manifest.exports ?? {}).filter(([path]) => !path.includes('types'));
  // A bundler in development takes the source, where a condition offers it.
  const fromSource = conditions.some(([path]) => path.includes('development'));
  const entries = manifest.exports
    ? fromSource
      ? []
      : conditions.map(([, value]) => value)
    : texts([manifest.main, manifest.module]);
  const folders = entries
    .map((entry) => join(entry).split('/'))
    .flatMap(([first = '', ...rest]) => (rest.length > 0 || BUILD_FOLDER.test(first) ? first : []));
  return unique(folders).filter((folder) => !repo.isCloned(`${join(dir, folder)}/`));
}

function sourcesOf(repo: Repository, { dir }: NodePackage, outputs: string[]): string[] {
  const sources = repo.hasFolder(join(dir, 'src'))
    ? ['src']
    : ['**/*.{ts,tsx,js,jsx,css}', ...outputs.map((output) => `!${output}`)];
  return [...sources, 'package.json', 'tsconfig*.json', '*.config.*'];
}

/** What Turborepo runs before `dev`: tasks of the package itself, of its libraries (`^`), or of a named one (`#`). */
function turboSteps(repo: Repository, found: NodePackage): string[] {
  const own = repo.first(found.dir, 'turbo.json');
  const files = unique([own, repo.nearest(dirname(found.dir), 'turbo.json')]).map((file) => repo.json(file));
  const stated = files.flatMap(({ tasks, pipeline }) =>
    [`${found.name}#dev`, 'dev'].map((name) => at(tasks ?? pipeline, name, 'dependsOn')),
  );
  return texts(stated.find(Boolean)).filter((step) => !TOUCHES_DATA.test(step.replace(/^\^|.*#/, '')));
}

/** Finds the code generation and the builds that programs wait for, each after those of the packages that it uses. */
class Builds {
  readonly tasks: Program[] = [];
  readonly waits: Wait[] = [];
  private readonly generated = new Map<NodePackage, Program[]>();
  private readonly scripted = new Map<string, Program>();
  private readonly packages;
  private readonly repo: Repository;
  private readonly programs: readonly Program[];

  constructor(private readonly scene: Scene) {
    this.repo = scene.repo;
    this.programs = scene.programs;
    this.packages = packagesOf(scene.repo);
  }

  addFor(program: Program): void {
    const around = this.packages.around(program.dir);
    const [found] = around;
    if (!found) return;
    const clients = this.scene.generators.map(({ client }) => client).filter((name) => program.dependencies.has(name));
    const inherited = around.slice(1).filter(({ installed }) => clients.some((name) => installed.includes(name)));
    const needed = [
      ...[found, ...inherited].flatMap((owner) => this.generationOf(owner)),
      ...this.librariesOf(found, program).flatMap((library) => this.readying(library)),
      ...(program.chore ? [] : turboSteps(this.repo, found).flatMap((step) => this.turboTasks(found, step))),
      ...(program.unbuilt && found.scripts.build ? [this.scriptTask(found, 'build', [program.unbuilt])] : []),
      ...this.programs.filter(
        ({ role, dir, chore }) => chore && role === 'prepare' && dir === program.dir && !program.chore,
      ),
    ];
    for (const task of needed) this.wait(program, task);
  }

  private wait(waiter: Program, task: Program): void {
    if (!task.extra) this.waits.push({ task, waiter });
  }

  /** A sibling service that is listed for its types alone needs no build. */
  private librariesOf(found: NodePackage, program?: Program): NodePackage[] {
    const isImported = ({ name }: NodePackage) =>
      program &&
      findInSource(
        this.repo,
        program.sources(),
        new RegExp(`^import (?!type\\b)[^;]*?["']${literally(name)}["'/]`, 'm'),
      );
    const isService = ({ dir }: NodePackage) =>
      this.programs.some(
        (other) => other.dir === dir && !other.chore && other.port !== 'none' && !this.scene.isExtra(other),
      );
    return reachable([found], (user) =>
      this.packages.listedBy(user).filter((other) => !isService(other) || (user === found && isImported(other))),
    ).slice(1);
  }

  private generationOf(found: NodePackage): Program[] {
    if (!this.generated.has(found)) {
      const clients = this.scene.generators.flatMap(({ taskIn }) => taskIn(found.dir) ?? []);
      this.generated.set(found, [...clients, ...generationTasks(this.repo, found)]);
      this.tasks.push(...(this.generated.get(found) ?? []));
    }
    return this.generated.get(found) ?? [];
  }

  /** What makes a library fit to be imported. */
  private readying(library: NodePackage): Program[] {
    const outputs = library.scripts.build ? missingOutputs(this.repo, library) : [];
    return outputs.length > 0 ? [this.scriptTask(library, 'build', outputs)] : this.generationOf(library);
  }

  private turboTasks(found: NodePackage, step: string): Program[] {
    const [, owner, script = ''] = step.match(/^(\^|.*#)?(.*)$/) ?? [];
    const named = owner === '//#' ? this.packages.in('.') : this.packages.named(owner?.slice(0, -1) ?? '');
    const owners = owner === '^' ? this.librariesOf(found) : [owner ? (named ?? []) : found].flat();
    return owners.flatMap((other) => {
      const text = other.scripts[script];
      const isKnown = this.generationOf(other).some(
        (task) =>
          task.script?.startsWith(text ?? '') || this.scene.generators.some(({ runs }) => runs.test(text ?? '')),
      );
      // A build that only checks types, or that of the application itself, gives development nothing.
      const isIdle = script === 'build' && (other === found || /--noEmit/.test(text ?? ''));
      return !text || isKnown || isIdle
        ? []
        : this.scriptTask(
            other,
            script,
            missingOutputs(this.repo, other).filter(() => script === 'build'),
          );
    });
  }

  private scriptTask(found: NodePackage, script: string, outputs: string[]): Program {
    const { repo } = this;
    const key = `${found.dir}\0${script}`;
    const known = this.scripted.get(key);
    if (known) return known;
    const manager = packageManagerOf(repo, found.dir);
    const isBuild = script === 'build';
    const isLibrary = !this.programs.some(({ dir, chore }) => dir === found.dir && !chore);
    const watches =
      isBuild && isLibrary && /watch| -w\b/.test(found.scripts.dev ?? '') && repo.hasFolder(join(found.dir, 'src'));
    const libraries = this.librariesOf(found);
    const task = newTask(
      isBuild ? 'build' : 'generate',
      manager,
      found.file,
      outputs.length > 0 ? `a fresh clone lacks ${outputs[0]}` : `development waits for "${script}"`,
      {
        dir: found.dir,
        role: script,
        cmd: runScript(manager, script),
        script: scriptsBehind(found.scripts, script),
        inputs: [
          ...(isBuild
            ? sourcesOf(repo, found, outputs)
            : ['package.json', '*.config.*', '**/*.{graphql,gql,proto,prisma,yaml,yml}', '**/*schema*.*', 'scripts']),
          // A bundler copies them in.
          ...(isBuild
            ? libraries
                .filter(({ dir }) => repo.hasFolder(join(dir, 'src')))
                .map(({ dir }) => relative(found.dir, join(dir, 'src')))
            : []),
        ],
        outputs: outputs.length > 0 ? outputs : undefined,
        watch: watches ? ['src'] : undefined,
      },
    );
    this.scripted.set(key, task);
    this.tasks.push(task);
    const others = turboSteps(repo, found).filter((step) => isBuild && !step.endsWith('build') && !/[#^]/.test(step));
    const before = [
      ...this.generationOf(found),
      ...others.flatMap((step) => this.turboTasks(found, step)),
      ...libraries.flatMap((library) => this.readying(library)),
    ];
    for (const other of before) this.wait(task, other);
    return task;
  }

  /** A library's build follows the other tasks of its own package, wherever they were asked for. */
  order(): void {
    for (const build of this.tasks.filter(({ chore }) => chore === 'build'))
      for (const other of this.tasks.filter(({ dir, chore }) => dir === build.dir && chore === 'generate'))
        this.wait(build, other);
  }
}

export function nodeBuilds(scene: Scene, programs: readonly Program[]): Wait[] {
  const builds = new Builds(scene);
  for (const program of programs) builds.addFor(program);
  builds.order();
  return [...builds.tasks.map((task) => ({ task })), ...builds.waits];
}
