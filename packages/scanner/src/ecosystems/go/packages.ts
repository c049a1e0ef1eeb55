import { captures, reachable, unique } from '../../files/data.ts';
import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';

const MOST_PACKAGES = 300;

/** The packages of a repository's Go modules. A module lists what any of them needs, so imports tell what one uses. */
export class GoPackages {
  private readonly modules: [path: string, dir: string][];
  private readonly imports = new Map<string, string[]>();

  constructor(private readonly repo: Repository) {
    const pathOf = (file: string) => repo.text(file).match(/^module\s+"?([^\s"]+)/m)?.[1] ?? dirname(file);
    this.modules = repo
      .manifests(/^go\.mod$/)
      .map((file): [string, string] => [pathOf(file), dirname(file)])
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
}
