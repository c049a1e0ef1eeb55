import { shellQuote } from '@port-daddy/system';
import { newTask, sharedWith } from '../ecosystems/program.ts';
import { dirname, join, relative } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model.ts';
import { code, findInSource } from '../source/source-files.ts';

interface Step {
  /** The file that shows it. */
  file: string;
  cmd: string;
  inputs?: string[];
  outputs?: string[];
  connects?: string[];
  extra?: string;
}

interface Steps {
  migrate?: Step;
  seed?: Step;
}

type Finder = (repo: Repository, app: Program) => Steps | undefined;

const pythonOf = ({ cmd }: Program) => cmd.match(/^(\w+ run python|python3)/)?.[0];

const django: Finder = (repo, app) => {
  if (app.framework.id !== 'django') return undefined;
  const connects = app.sources().filter((file) => /settings/.test(file) && !/prod|test/.test(file));
  if (connects.length > 0 && !findInSource(repo, connects, /DATABASES/)) return undefined;
  const cmd = app.cmd.replace(/runserver \S+/, 'migrate --noinput');
  const isFile =
    app.uses.has('sqlite') && findInSource(repo, connects, /["']NAME["']:.*?["']([\w-]+\.(?:sqlite3?|db))["']/);
  const outputs = isFile ? [`**/${isFile.match[1]}`] : undefined;
  const inputs = ['**/migrations/*.py', 'requirements*.txt', '*.lock'];
  return { migrate: { file: app.evidence[0]?.file ?? app.dir, cmd, inputs, outputs, connects } };
};

const alembic: Finder = (repo, app) => {
  const python = pythonOf(app);
  const file = repo.first(app.dir, 'alembic.ini', 'migrations/alembic.ini');
  if (!python || !file) return undefined;
  const flask = app.dependencies.has('flask-migrate') && app.cmd.match(/^.* --app \S+/)?.[0];
  const config = dirname(file) === app.dir ? '' : ' -c migrations/alembic.ini';
  const location = repo.text(file).match(/^script_location *= *(?:%\(here\)s\/)?(\S+)/m)?.[1] ?? 'migrations';
  const environment = join(app.dir, location, 'env.py');
  // Unless env.py sets the address, the one in the ini file counts.
  const fromCode =
    flask ||
    /set_(main|section)_option|create_(async_)?engine\(|\["sqlalchemy.url"\]|import .*\bengine\b/.test(
      code(repo, environment),
    );
  const cmd = flask ? `${flask} db upgrade` : `${python} -m alembic${config} upgrade head`;
  const extra =
    !fromCode && !/^sqlalchemy\.url *= *sqlite/m.test(repo.text(file))
      ? `its address is written in ${file}`
      : undefined;
  const seed = app
    .sources()
    .find(
      (source) => /(^|\/)(initial_data|seed|seed_(db|data))\.py$/.test(source) && /__main__/.test(repo.text(source)),
    );
  const module = seed && relative(app.dir, seed).replace(/\.py$/, '').replaceAll('/', '.');
  return {
    migrate: { file, cmd, inputs: [join(location, 'versions/*.py')], connects: [environment], extra },
    seed: seed && module ? { file: seed, cmd: `${python} -m ${shellQuote(module)}`, connects: [seed] } : undefined,
  };
};

const rails: Finder = (repo, { dir, framework }) => {
  const file =
    framework.id === 'rails' &&
    repo.first(dir, 'config/database.yml', 'config/database.yml.example', 'config/database.yml.sample');
  if (!file) return undefined;
  const development = code(repo, file).match(/^development:.*(\n( .*)?$)*/m)?.[0] ?? '';
  const isFile = /sqlite/.test(repo.text(file));
  const several = !isFile && (development.match(/^ {4}(database|url):/gm)?.length ?? 0) > 1;
  const path = isFile ? development.match(/database: *([\w./-]+)$/m)?.[1] : undefined;
  return {
    // It loads the seeds too, when it finds the database empty.
    migrate: {
      ...{ file, cmd: 'bundle exec rails db:prepare', inputs: ['db/migrate'], outputs: path ? [path] : undefined },
      extra: several ? `${file} has several databases, and DATABASE_URL steers only the first` : undefined,
      connects: [],
    },
  };
};

const laravel: Finder = (repo, { dir, framework }) => {
  if (framework.id !== 'laravel' || !repo.hasFolder(join(dir, 'database/migrations'))) return undefined;
  const seeder = repo.first(dir, 'database/seeders/DatabaseSeeder.php');
  const connects = [join(dir, 'config/database.php')];
  return {
    migrate: {
      file: join(dir, 'artisan'),
      cmd: 'php artisan migrate --force',
      inputs: ['database/migrations', 'composer.lock'],
      connects,
    },
    seed: seeder ? { file: seeder, cmd: 'php artisan db:seed --force', connects } : undefined,
  };
};

const doctrine: Finder = (repo, { dir, dependencies }) => {
  const file = dependencies.get('doctrine/doctrine-migrations-bundle');
  if (!file || repo.filesIn(join(dir, 'migrations'), /\.php$/).length === 0) return undefined;
  const cmd = 'php bin/console doctrine:migrations:migrate --no-interaction';
  return { migrate: { file, cmd, inputs: ['migrations'], connects: [join(dir, 'config/packages/doctrine.yaml')] } };
};

const ecto: Finder = (repo, app) => {
  const file = app.dependencies.get('ecto_sql');
  if (!file) return undefined;
  const seeds = repo.first(app.dir, 'priv/repo/seeds.exs');
  const connects = app.sources();
  return {
    migrate: { file, cmd: 'mix ecto.create && mix ecto.migrate', inputs: ['priv/*/migrations'], connects },
    seed: seeds && code(repo, seeds).trim() ? { file: seeds, cmd: 'mix run priv/repo/seeds.exs', connects } : undefined,
  };
};

/** The program that migrates is installed apart from the project, unless a manifest of the project pins it. */
const STAND_ALONE: [library: RegExp, itself: RegExp, cmd: (folder: string) => string, pinned?: string][] = [
  [/^sqlx(\/|$)/, /migrate!/, (folder) => `sqlx migrate run --source ${folder}`],
  [/^diesel(\/|$)/, /embed_migrations!/, (folder) => `diesel migration run --migration-dir ${folder}`],
  [
    /^Microsoft\.EntityFrameworkCore|EntityFrameworkCore\.PostgreSQL/,
    /\.Migrate(Async)?\(|EnsureCreated|AddMigration/,
    () => 'dotnet tool restore && dotnet ef database update',
    '.config/dotnet-tools.json',
  ],
  [
    /pressly\/goose/,
    /goose\.Up/,
    (folder) => `go run github.com/pressly/goose/v3/cmd/goose -dir ${folder} postgres "$DATABASE_URL" up`,
  ],
  [/golang-migrate/, /\.Up\(\)/, (folder) => `migrate -path ${folder} -database "$DATABASE_URL" up`],
];

const standAlone: Finder = (repo, app) => {
  const [, itself, command, pinned] =
    STAND_ALONE.find(([library]) => [...app.dependencies.keys()].some((name) => library.test(name))) ?? [];
  if (!itself || !command) return undefined;
  const cwd = app.cwd ?? app.dir;
  const folder = [app.dir, cwd]
    .flatMap((dir) => ['migrations', 'Migrations', 'db/migrations', 'Data/Migrations'].map((name) => join(dir, name)))
    .find((dir) => repo.hasFolder(dir));
  if (!folder || findInSource(repo, app.sources(), itself)) return undefined;
  const cmd = command(shellQuote(relative(cwd, folder)));
  const isThere = pinned && [cwd, '.'].some((dir) => repo.isCloned(join(dir, pinned)));
  return {
    migrate: {
      file: folder,
      cmd,
      inputs: [relative(cwd, folder)],
      connects: [],
      extra: isThere ? undefined : 'the project does not install the program that it runs',
    },
  };
};

/** The migration and the seed of an application outside JavaScript. */
export function frameworkTasks(repo: Repository, app: Program): Program[] {
  if (app.role || app.chore) return [];
  const steps = [django, alembic, rails, laravel, doctrine, ecto, standAlone]
    .map((find) => find(repo, app))
    .find(Boolean);
  return (['migrate', 'seed'] as const).flatMap((chore) => {
    const { file, ...step } = steps?.[chore] ?? {};
    if (!file || !('cmd' in step)) return [];
    const details = { ...sharedWith(app), cwd: app.cwd, ...step, once: chore === 'seed' || undefined };
    return newTask(chore, app.framework.id, file, `goes with ${app.framework.title}`, details);
  });
}
