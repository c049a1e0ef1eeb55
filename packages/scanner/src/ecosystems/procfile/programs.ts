import { byId } from '@port-daddy/frameworks';
import { dirname, isWithin, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { FRAMEWORKS } from './frameworks.ts';

const framework = byId(FRAMEWORKS, 'procfile');
const OWN_PORT = /\$\{?PORT\b/;
const WRITTEN_PORT = /(?<=(?:\s(?:-p|--port)[ =]|\bPORT=|(?:localhost|0\.0\.0\.0|127\.0\.0\.1):))\d{2,5}\b/;
const ONE_SHOT = /^(release|postdeploy|migrate|console|rake)$/;

export function entriesOf(repo: Repository, file: string | undefined): { name: string; cmd: string }[] {
  return Array.from(repo.text(file).matchAll(/^([\w-]+):[ \t]*(\S.*?)[ \t]*$/gm), ([, name = '', cmd = '']) => ({
    name,
    cmd,
  }));
}

function programsOf(repo: Repository, file: string, known: readonly Program[]): Program[] {
  const dir = dirname(file);
  const here = known.filter((program) => program.dir === dir);
  const below = known.filter((program) => program.dir !== dir && isWithin(program.dir, dir));
  const inside =
    known.some((program) => isWithin(dir, program.dir)) &&
    repo.filesIn(dir, /^(?!Procfile)[^.]+\.(json|txt|toml|sh)$/).length === 0;
  if (here.length === 0 && (below.length > 0 || inside)) return [];
  return entriesOf(repo, file).flatMap(({ name, cmd }) => {
    const listens = name === 'web' || OWN_PORT.test(cmd);
    const covered = here.some(
      ({ port, role, framework: { id } }) =>
        role === name || (name === 'web' ? port !== 'none' : cmd.includes(id) && id !== here[0]?.framework.id),
    );
    const elsewhere = below.some((program) => cmd.includes(program.dir.slice(dir === '.' ? 0 : dir.length + 1)));
    // A production entry runs what a build has made, where the folder's own manifest gives a better command.
    const forProduction =
      here.length > 0 &&
      !file.endsWith('.dev') &&
      (/\b(dist|build|target|bin)\//.test(cmd) || here.some(({ port }) => port === 'none'));
    if (ONE_SHOT.test(name) || covered || elsewhere || forProduction) return [];
    const [main] = here;
    // An asset watcher reaches no database.
    const type = /css|^js$|vite|assets|webpack|tailwind/.test(name) ? 'browser' : 'server';
    const shared =
      main && type === 'server'
        ? { dependencies: main.dependencies, uses: main.uses, settings: main.settings, sources: main.sources }
        : {};
    const steered = listens ? cmd.replace(WRITTEN_PORT, '${PORT}').replace(/\$PORT\b/g, '${PORT}') : cmd;
    const role = name === 'web' && here.length === 0 ? undefined : name;
    return [
      newProgram({ ...framework, type }, file, `has the entry ${name}`, {
        dir,
        role,
        cmd: steered,
        port: listens ? 'assigned' : 'none',
        ...shared,
      }),
    ];
  });
}

/** The entries of Procfiles that the manifests have not accounted for. */
export function procfilePrograms(repo: Repository, known: readonly Program[]): Program[] {
  const files = repo
    .manifests(/^Procfile(\.dev)?$/)
    .filter((file) => file.endsWith('.dev') || !repo.has(join(dirname(file), 'Procfile.dev')));
  return files.flatMap((file) => programsOf(repo, file, known));
}
