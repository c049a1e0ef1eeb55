import type { ClientGenerator } from '../ecosystems/ecosystem.ts';
import type { NodePackage } from '../ecosystems/node/packages.ts';
import type { Context } from '../ecosystems/node/step-program.ts';
import type { Repository } from '../files/repository.ts';
import type { DeclaredSchema, Program } from '../model/program.ts';

/** What a scan knows of one tool that gives a database its tables. A new one is a file here, and a line in `all.ts`. */
export interface SchemaTool {
  id: string;
  /** Patterns of the file names that it looks for all over a repository. */
  clues?: readonly string[];
  /** Finds its use by a service of any language. */
  inApplication?(repo: Repository, app: Program): Schema | undefined;
  /** Finds its use by a JavaScript package, which may be a library. */
  inPackage?(site: PackageSite): Schema | undefined;
  /** The schemas of a program that name their database, where no driver shows it. */
  declaredFor?(repo: Repository, program: Program): DeclaredSchema[];
  /** Present if it writes a client for the application to import. */
  generator?: Omit<ClientGenerator, 'taskIn'> & { task(repo: Repository, found: NodePackage): Program | undefined };
  /** The word by which the names of its package scripts begin, as in `knex:migrate`. */
  scriptName?: string;
  /** The files of a package that tell it which database to open. */
  configs?(repo: Repository, found: NodePackage): string[];
  /** Variables that keep it from writing into the repository. */
  env?(found: NodePackage): Record<string, string> | undefined;
  /** Matches a command of its that asks a question, and gives up without a terminal. */
  asks?: RegExp;
}

/** One use of a tool. Of the tools that have a step, the first answers for it, even if it finds nothing safe to run. */
export interface Schema {
  migrate?(): Step | undefined;
  seed?(): Step | undefined;
}

export type Step = Partial<Program> & {
  /** The file that shows it. */
  file: string;
  finding?: string;
  cmd: string;
};

export interface PackageSite extends Context {
  found: NodePackage;
  /** What all tools together say of the package. */
  scriptPrefix: string;
  configs(): string[];
  env: Record<string, string>;
}
