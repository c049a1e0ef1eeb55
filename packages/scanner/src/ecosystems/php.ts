import { byId, commandOf, detect, php } from '@port-daddy/frameworks';
import { keys } from '../files/data.ts';
import { dirname, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { envSettingsIn } from '../needs/env-examples.ts';
import { infrastructure, infrastructureOfScheme } from '../needs/infrastructure.ts';
import { code, lazily } from '../source/source-files.ts';
import { fromModules, newProgram } from './program.ts';

/** Laravel ships settings for everything, and a few of them choose what is really used. */
function describeLaravel(repo: Repository, program: Program): void {
  const settings = envSettingsIn(repo, program.dir);
  for (const { key, value, file } of settings) {
    if (!/_(CONNECTION|DRIVER|STORE)$/.test(key)) continue;
    const type = infrastructureOfScheme(value) ?? infrastructure.find(({ id }) => id === value);
    if (type?.standIn) continue;
    if (type || value === 'sqlite') program.uses.set(type?.id ?? value, file);
  }
  const database = join(program.dir, 'config/database.php');
  const fallback = code(repo, database).match(/env\(['"]DB_CONNECTION['"], *['"](\w+)/)?.[1] ?? '';
  const type = infrastructureOfScheme(fallback);
  if (type && !settings.some(({ key }) => key === 'DB_CONNECTION')) program.uses.set(type.id, database);
  const bootstrap = join(program.dir, 'bootstrap/app.php');
  const route = code(repo, bootstrap).match(/\bhealth: *["'](\/[\w/-]*)/)?.[1];
  if (!route || program.port === 'none') return;
  program.healthPath = route;
  program.evidence.push({ file: bootstrap, finding: `has the route ${route}` });
}

function programsOf(repo: Repository, file: string): Program[] {
  const dir = dirname(file);
  const dependencies = keys(repo.json(file).require);
  const index = repo.first(dir, 'public/index.php', 'web/index.php', 'html/index.php', 'index.php');
  const isLaravel = repo.has(join(dir, 'artisan'));
  if (!isLaravel && !index) return repo.passOver(dir, 'a PHP package with no index.php');
  const plain = detect([byId(php, 'symfony'), byId(php, 'slim')], dependencies)?.id ?? 'php';
  const ids = isLaravel ? ['laravel', ...(dependencies.includes('laravel/horizon') ? ['horizon'] : [])] : [plain];
  return ids.map((id) => {
    const framework = byId(php, id);
    const program = newProgram(framework, file, isLaravel ? 'has artisan' : 'has an index.php', {
      dir,
      role: id === 'horizon' ? id : undefined,
      cmd: commandOf(framework, { public: relative(dir, dirname(index ?? file)) }),
      sources: lazily(() => [index, ...repo.filesIn(join(dir, 'config'), /^database\.php$/)]),
      ...fromModules([{ dir, file, dependencies }]),
    });
    if (isLaravel) describeLaravel(repo, program);
    if (ids.includes('horizon')) program.uses.set('redis', file);
    return program;
  });
}

export function phpPrograms(repo: Repository): Program[] {
  return repo.manifests(/^composer\.json$/).flatMap((file) => programsOf(repo, file));
}
