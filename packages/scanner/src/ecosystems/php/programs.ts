import { byId, commandOf, detect } from '@port-daddy/frameworks';
import { keys } from '../../files/data.ts';
import { dirname, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { infrastructure, infrastructureOfScheme } from '../../model/infrastructure.ts';
import { newProgram, withHealthRoute, withUse } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { envSettingsIn } from '../../source/env-examples.ts';
import { code, lazily } from '../../source/source-files.ts';
import { fromModules } from '../modules.ts';
import { FRAMEWORKS } from './frameworks.ts';

/** Laravel ships settings for everything, and a few of them choose what is really used. */
function describedAsLaravel(repo: Repository, program: Program): Program {
  const settings = envSettingsIn(repo, program.dir);
  const uses = new Map(program.uses);
  for (const { key, value, file } of settings) {
    if (!/_(CONNECTION|DRIVER|STORE)$/.test(key)) continue;
    const type = infrastructureOfScheme(value) ?? infrastructure.find(({ id }) => id === value);
    if (type?.standIn) continue;
    if (type || value === 'sqlite') uses.set(type?.id ?? value, file);
  }
  const database = join(program.dir, 'config/database.php');
  const fallback = code(repo, database).match(/env\(['"]DB_CONNECTION['"], *['"](\w+)/)?.[1] ?? '';
  const type = infrastructureOfScheme(fallback);
  if (type && !settings.some(({ key }) => key === 'DB_CONNECTION')) uses.set(type.id, database);
  const bootstrap = join(program.dir, 'bootstrap/app.php');
  const route = code(repo, bootstrap).match(/\bhealth: *["'](\/[\w/-]*)/)?.[1];
  return { ...(route && program.port !== 'none' ? withHealthRoute(program, route, bootstrap) : program), uses };
}

function programsOf(repo: Repository, file: string): Program[] {
  const dir = dirname(file);
  const dependencies = keys(repo.json(file).require);
  const index = repo.first(dir, 'public/index.php', 'web/index.php', 'html/index.php', 'index.php');
  const isLaravel = repo.has(join(dir, 'artisan'));
  if (!isLaravel && !index) return repo.passOver(dir, 'a PHP package with no index.php');
  const plain = detect([byId(FRAMEWORKS, 'symfony'), byId(FRAMEWORKS, 'slim')], dependencies)?.id ?? 'php';
  const ids = isLaravel ? ['laravel', ...(dependencies.includes('laravel/horizon') ? ['horizon'] : [])] : [plain];
  return ids.map((id) => {
    const framework = byId(FRAMEWORKS, id);
    const program = newProgram(framework, file, isLaravel ? 'has artisan' : 'has an index.php', {
      dir,
      role: id === 'horizon' ? id : undefined,
      cmd: commandOf(framework, { public: relative(dir, dirname(index ?? file)) }),
      sources: lazily(() => [index, ...repo.filesIn(join(dir, 'config'), /^database\.php$/)]),
      ...fromModules([{ dir, file, dependencies }]),
    });
    const described = isLaravel ? describedAsLaravel(repo, program) : program;
    return ids.includes('horizon') ? withUse(described, 'redis', file) : described;
  });
}

export function phpPrograms(repo: Repository): Program[] {
  return repo.manifests(/^composer\.json$/).flatMap((file) => programsOf(repo, file));
}
