import { captures, reachable, remembered, unique } from '../../files/data.ts';
import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { findInSource } from '../../source/source-files.ts';
import { FRAMEWORKS } from './frameworks.ts';

const MOST_PACKAGES = 300;

export const modulePath = (repo: Repository, file: string) => repo.text(file).match(/^module\s+"?([^\s"]+)/m)?.[1];

/** The packages of a repository's Go modules. A module lists what any of them needs, so imports tell what one uses. */
class GoPackages {
  private readonly modules: [path: string, dir: string][];
  private readonly imports = new Map<string, string[]>();

  constructor(private readonly repo: Repository) {
    this.modules = repo
      .manifests(/^go\.mod$/)
      .map((file): [string, string] => [modulePath(repo, file) ?? dirname(file), dirname(file)])
      .sort(([a], [b]) => b.length - a.length);
  }

  filesOf(dir: string): string[] {
    return this.repo
      .filesIn(dir, /(?<!_test|\.pb|\.pb\.gw)\.go$/)
      .filter((file) => !/^\/\/go:build (ignore|tools|mage)/m.test(this.repo.text(file)));
  }

  importsOf(dir: string): string[] {
    const inFile = (file: string) =>
      captures(this.repo.text(file), /^import (\([^)]*\)|.*)/gm).flatMap((block) =>
        captures(block, /^[^/"\n]*"([^"]+)"/gm),
      );
    const imports = this.imports.get(dir) ?? unique(this.filesOf(dir).flatMap(inFile));
    this.imports.set(dir, imports);
    return imports;
  }

  /** A package and the repository's packages that it imports, nearest first. */
  withImported(dir: string): string[] {
    const local = (name: string) => {
      const [path, root] = this.modules.find(([prefix]) => `${name}/`.startsWith(`${prefix}/`)) ?? [];
      return path && root ? [join(root, name.slice(path.length))] : [];
    };
    return reachable([dir], (folder) => this.importsOf(folder).flatMap(local), MOST_PACKAGES);
  }

  /** The folders of a module, without those of the modules inside it. */
  foldersOf(root: string): string[] {
    const { repo } = this;
    return reachable([root], (dir) => repo.foldersIn(dir).filter((folder) => !repo.first(folder, 'go.mod')));
  }

  /** The file that holds a folder's `main` function. */
  mainOf(dir: string): string | undefined {
    const { repo } = this;
    const last = repo.filesIn(dir, /(?<!_test)\.go$/).at(-1);
    if (!repo.first(dir, 'main.go') && !/^package main\b/m.test(repo.text(last))) return undefined;
    return findInSource(repo, this.filesOf(dir), /^package main\b[\s\S]*^func main\(/m)?.file;
  }

  /** The files that are compiled into a program, its `main` first. */
  sourcesOf(dir: string): string[] {
    const files = this.withImported(dir).flatMap((folder) => this.filesOf(folder));
    return unique([this.mainOf(dir) ?? [], files].flat());
  }
}

const shared = remembered((repo: Repository) => new GoPackages(repo));
export const goPackagesOf = (repo: Repository) => shared(repo, '');

/** The folder of a Go program's `main` package, which is not its own where it stands for the whole module. */
export const mainPackageOf = (program: Program) => dirname(program.sources()[0] ?? program.dir);

export const isGo = ({ framework }: Program) => FRAMEWORKS.some(({ id }) => id === framework.id);
