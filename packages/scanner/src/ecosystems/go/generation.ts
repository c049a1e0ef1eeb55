import { shellQuote } from '@port-daddy/system';
import { at, captures, firstFound, text } from '../../files/data.ts';
import { basename, dirname, isWithin, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newTask } from '../../model/new-program.ts';
import type { Program, Tools } from '../../model/program.ts';
import { asShellWord, isOpen, recipeStepsFor } from '../../source/recipes.ts';
import type { Scene, Wait } from '../ecosystem.ts';
import { goTool, packageWord, requiredVersion } from './commands.ts';
import { goPackagesOf, mainPackageOf } from './packages.ts';

/** A tool that writes code which a fresh clone may lack. */
type Generator = (site: Site) => Generation | undefined;

interface Site {
  repo: Repository;
  root: string;
  main: string;
  /** The folders of the packages that the program is made of. */
  imported: string[];
  /** Those among them that have no Go file. */
  missing: string[];
}

interface Generation {
  file: string;
  cmd: string;
  inputs: string[];
  /** Paths in the repository. */
  outputs: string[];
  tools?: Tools;
}

/** The tool at the version of the library that its code goes with. */
function ownVersion({ repo, root }: Site, module: string, command: string, fallback: string): string {
  return goTool(repo, root, module + command, requiredVersion(repo, root, module) ?? fallback);
}

const swag: Generator = (site) => {
  const { repo, root, main, missing } = site;
  const docs = missing.find((dir) => /docs?$|swagger/.test(basename(dir)));
  if (!docs || !requiredVersion(repo, root, 'github.com/swaggo/swag')) return undefined;
  const written = recipeStepsFor(repo, root).find(
    ({ words, cwd }) => cwd === root && words[0] === 'swag' && words[1] === 'init' && !words.some(isOpen),
  );
  const usual = [
    'init',
    '-g',
    relative(root, main),
    '-o',
    relative(root, docs),
    '--parseDependency',
    '--parseInternal',
  ];
  const args = (written?.words.slice(1) ?? usual).map(asShellWord).join(' ');
  const cmd = `${ownVersion(site, 'github.com/swaggo/swag', '/cmd/swag', 'v1.16.6')} ${args}`;
  return { file: main, cmd, inputs: [], outputs: [join(docs, 'docs.go')] };
};

const sqlc: Generator = ({ repo, root, imported }) => {
  const file = repo.first(root, 'sqlc.yaml', 'sqlc.yml', 'sqlc.json');
  const folders = captures(repo.text(file), /\b(?:out|path)"?: *["']?([\w./-]+)/g).map((dir) => join(root, dir));
  const outputs = folders.filter((dir) => imported.includes(dir) && repo.filesIn(dir, /\.sql\.go$/).length === 0);
  if (!file || outputs.length === 0) return undefined;
  const cmd = `CGO_ENABLED=0 ${goTool(repo, root, 'github.com/sqlc-dev/sqlc/cmd/sqlc', 'v1.29.0')} generate`;
  return { file, cmd, inputs: [basename(file), '**/*.sql'], outputs: outputs.map((dir) => join(dir, '*.sql.go')) };
};

const templ: Generator = (site) => {
  const { repo, imported } = site;
  const generated = (file: string) => file.replace(/\.templ$/, '_templ.go');
  const file = imported.flatMap((dir) => repo.filesIn(dir, /\.templ$/)).find((each) => !repo.has(generated(each)));
  const cmd = `${ownVersion(site, 'github.com/a-h/templ', '/cmd/templ', 'latest')} generate`;
  return file ? { file, cmd, inputs: ['**/*.templ'], outputs: [generated(file)] } : undefined;
};

const buf: Generator = ({ repo, root, missing }) => {
  const file = repo.first(root, 'buf.gen.yaml');
  const folders = captures(repo.text(file), /\bout: *["']?([\w./-]+)/g).map((dir) => join(root, dir));
  const outputs = missing.filter((dir) => folders.some((out) => isWithin(dir, out)));
  if (!file || outputs.length === 0) return undefined;
  const plugin = /\b(local: protoc-gen-go|(plugin|name): go)$/m.test(repo.text(file));
  const tools = { 'conda:buf': '*', ...(plugin && { 'conda:protoc-gen-go': '*' }) };
  return { file, cmd: 'buf generate', inputs: ['buf.gen.yaml', '**/*.proto'], outputs, tools };
};

const gqlgen: Generator = ({ repo, root }) => {
  const file = repo.first(root, 'gqlgen.yml', 'gqlgen.yaml');
  const written = text(at(repo.yaml(file)[0], 'exec', 'filename'));
  if (!file || !written || repo.has(join(root, written))) return undefined;
  const cmd = 'go run github.com/99designs/gqlgen generate';
  return { file, cmd, inputs: [basename(file), '**/*.graphql{,s}'], outputs: [join(root, written)] };
};

const ent: Generator = ({ repo, root, imported }) => {
  const dir = imported.find((each) => repo.hasFolder(join(each, 'schema')) && repo.first(each, 'generate.go'));
  if (!dir || repo.first(dir, 'client.go')) return undefined;
  const cmd = `go generate ${shellQuote(packageWord(root, dir))}`;
  const inputs = [relative(root, join(dir, 'schema'))];
  return { file: join(dir, 'generate.go'), cmd, inputs, outputs: [join(dir, 'client.go')] };
};

const wire: Generator = (site) => {
  const { repo, root, imported } = site;
  const dir = imported.find((each) => /wireinject/.test(repo.text(repo.first(each, 'wire.go'))));
  if (!dir || repo.first(dir, 'wire_gen.go')) return undefined;
  const file = join(dir, 'wire.go');
  // Older releases cannot read what a current Go compiles.
  const cmd = `${goTool(repo, root, 'github.com/google/wire/cmd/wire', 'v0.7.0')} ${shellQuote(packageWord(root, dir))}`;
  return { file, cmd, inputs: [relative(root, file)], outputs: [join(dir, 'wire_gen.go')] };
};

/** Go refuses to embed a folder that is not there. In development, the front end has a server of its own. */
const embed: Generator = ({ repo, root, imported }) => {
  const sources = imported.flatMap((dir) => goPackagesOf(repo).filesOf(dir));
  return firstFound(sources, (file) => {
    const patterns = captures(repo.text(file), /^\/\/go:embed (?:all:)?([\w/-]+?)(?:\/\*+|\/index\.html)?$/gm);
    const folders = patterns.map((pattern) => join(dirname(file), pattern));
    const folder = folders.find((dir) => repo.wouldIgnore(`${dir}/`) && !repo.hasFolder(dir));
    if (!folder) return undefined;
    const path = shellQuote(relative(root, folder));
    return {
      file,
      cmd: `mkdir -p ${path} && touch ${path}/index.html`,
      inputs: [],
      outputs: [join(folder, 'index.html')],
    };
  });
};

/** In the order in which they can run: the later ones compile what the earlier ones write. */
const GENERATORS = Object.entries({ embed, buf, sqlc, templ, ent, gqlgen, swag, wire });

function siteOf(repo: Repository, program: Program): Site {
  const packages = goPackagesOf(repo);
  const imported = packages.withImported(mainPackageOf(program));
  return {
    repo,
    root: dirname(repo.nearest(mainPackageOf(program), 'go.mod') ?? program.dir),
    main: program.sources()[0] ?? '',
    imported,
    missing: imported.filter((dir) => repo.filesIn(dir, /\.go$/).length === 0 && !repo.isCloned(join(dir, 'docs.go'))),
  };
}

/** The code that has to be generated before Go programs compile. Those of one module share the tasks. */
export function goGeneration({ repo }: Scene, programs: readonly Program[]): Wait[] {
  const known = new Map<string, Program>();
  // A migration that is a published program compiles nothing of the project.
  const compiled = programs.filter(({ chore, cmd }) => !chore || /^go run (-tags \S+ )?\./.test(cmd));
  return compiled.flatMap((waiter) => {
    const site = siteOf(repo, waiter);
    const tasks = GENERATORS.flatMap(([id, generator]) => {
      const found = generator(site);
      if (!found) return [];
      const { file, outputs, ...rest } = found;
      const details = {
        ...rest,
        dir: site.root,
        role: id,
        connects: [],
        outputs: outputs.map((path) => relative(site.root, path)),
      };
      const key = `${site.root} ${id}`;
      const task = known.get(key) ?? newTask('generate', id, file, 'needs code that a fresh clone lacks', details);
      known.set(key, task);
      return task;
    });
    const inOrder = tasks.slice(0, -1).map((task, index) => ({ task, waiter: tasks[index + 1] }));
    return [...tasks.map((task) => ({ task, waiter })), ...inOrder];
  });
}
