import { shellQuote } from '@port-daddy/system';
import { settingsFiles } from '../ecosystems/python/django-settings.ts';
import { moduleName, pythonCode } from '../ecosystems/python/imports.ts';
import { plainArguments, toldAll } from '../ecosystems/python/told.ts';
import { captures, literally, unique } from '../files/data.ts';
import { basename, dirname, isWithin, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import { findInSource } from '../source/source-files.ts';
import { SEED_NAME, whyNotUnasked } from './python-steps.ts';
import type { SchemaTool, Step } from './schema-tool.ts';

interface Site {
  app: Program;
  /** The folder of its `manage.py`. */
  root: string;
  /** Runs a management command. */
  manage: string;
  connects: string[];
}

/** The labels of the installed apps that have models, and whose migrations were not committed. */
function appsWithoutMigrations(repo: Repository, { app, root, connects }: Site): string[] {
  const settings = connects.map((file) => pythonCode(repo, file)).join('\n');
  const models = app.sources().filter((file) => /\/models(\/\w+)?\.py$/.test(file));
  const concrete = models.filter((file) => /^class \w+\(.*(Model|Abstract\w*User)\b/m.test(pythonCode(repo, file)));
  return unique(concrete.map((file) => file.replace(/\/models(\/\w+)?\.py$/, ''))).flatMap((dir) => {
    const isInstalled = new RegExp(`["']${literally(moduleName(root, dir))}(\\.apps\\.\\w+)?["']`).test(settings);
    const own = concrete
      .filter((file) => isWithin(file, dir))
      .map((file) => pythonCode(repo, file))
      .join('\n');
    const isAbstract = captures(own, /^(class) /gm).length <= captures(own, /(abstract) *= *True/g).length;
    if (!isInstalled || isAbstract || repo.filesIn(join(dir, 'migrations'), /^\d.*\.py$/).length > 0) return [];
    return pythonCode(repo, join(dir, 'apps.py')).match(/^ +label *= *["'](\w+)/m)?.[1] ?? basename(dir);
  });
}

function migration(repo: Repository, site: Site): Step {
  const { app, manage, connects } = site;
  const file =
    app.uses.has('sqlite') && findInSource(repo, connects, /["']NAME["']:.*?["']([\w-]+\.(?:sqlite3?|db))["']/);
  const unmade = /MIGRATION_MODULES/.test(connects.map((name) => repo.text(name)).join())
    ? []
    : appsWithoutMigrations(repo, site);
  const commands = [
    ...(unmade.length > 0 ? [`makemigrations --noinput ${unmade.map(shellQuote).join(' ')}`] : []),
    'migrate --noinput',
    ...(findInSource(repo, connects, /\.DatabaseCache["']/) ? ['createcachetable'] : []),
  ];
  return {
    file: app.evidence[0]?.file ?? app.dir,
    cmd: commands.map((command) => `${manage} ${command}`).join(' && '),
    inputs: ['**/migrations/*.py', 'requirements*.txt', '*.lock'],
    outputs: file ? [`**/${file.match[1]}`] : undefined,
    connects,
  };
}

/** Whether the repository holds what `loaddata` is given: paths, or names in a `fixtures` folder. */
function hasFixtures(repo: Repository, { app }: Site, words: string): boolean {
  const folders = [
    app.dir,
    ...repo.folders(/(^|\/)fixtures$/),
    ...unique(app.sources().map(dirname)).map((dir) => join(dir, 'fixtures')),
  ];
  const exists = (name: string) =>
    folders.some(
      (dir) =>
        isWithin(dir, app.dir) && ['', '.json', '.yaml'].some((ending) => repo.isCloned(join(dir, name + ending))),
    );
  const names = words.trim().split(' ');
  return names.every((name) => name && exists(name.includes('*') ? dirname(name) : name));
}

/** The fixtures and commands that the repository fills a new database with, in its order. */
function seed(repo: Repository, site: Site): Step | undefined {
  const { app, manage, connects } = site;
  const told = toldAll(repo, app.dir, /manage\.py +(\w+)(.*)/).flatMap(({ file, groups: [name = '', rest = ''] }) => {
    const words = plainArguments(rest);
    const source = app.sources().find((path) => path.endsWith(`/management/commands/${name}.py`));
    const isSeed = name === 'loaddata' ? hasFixtures(repo, site, words ?? '') : source && SEED_NAME.test(name);
    if (!isSeed || words === undefined || /clear|reset|flush|delete|remove/.test(name + words)) return [];
    return [{ file, name, cmd: `${manage} ${name}${words}`, extra: whyNotUnasked(app, pythonCode(repo, source)) }];
  });
  const safe = told.filter(({ extra }) => !extra);
  const [first] = safe.length > 0 ? safe : told;
  if (!first) return undefined;
  // A guide shows one command with several options, and another guide shows it again.
  const steps = safe.filter(
    ({ file, name }, index) =>
      file === first.file && (name === 'loaddata' || safe.findIndex((other) => other.name === name) === index),
  );
  const cmd = unique(steps.map((step) => step.cmd)).join(' && ') || first.cmd;
  return { file: first.file, finding: 'fills the database', cmd, connects, extra: first.extra };
}

export const django: SchemaTool = {
  id: 'django',
  inApplication(repo, app) {
    const file = app.evidence[0]?.file;
    if (app.framework.id !== 'django' || !file) return undefined;
    const connects = settingsFiles(repo, file, app.sources(), app.env.DJANGO_SETTINGS_MODULE);
    if (connects.length > 0 && !findInSource(repo, connects, /DATABASES/)) return undefined;
    const site = { app, root: dirname(file), manage: `${app.interpreter} ${app.target}`, connects };
    return { migrate: () => migration(repo, site), seed: () => seed(repo, site) };
  },
};
