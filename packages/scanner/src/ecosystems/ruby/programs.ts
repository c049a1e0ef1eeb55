import { byId, commandOf, detect } from '@port-daddy/frameworks';
import { shellQuote } from '@port-daddy/system';
import { captures } from '../../files/data.ts';
import { dirname, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { infrastructureOfScheme } from '../../model/infrastructure.ts';
import { newProgram, withHealthRoute, withUse } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { onFixedPort } from '../../source/port-in-source.ts';
import { code, findInSource, lazily, sourceFiles } from '../../source/source-files.ts';
import { fromModules } from '../modules.ts';
import { FRAMEWORKS } from './frameworks.ts';

function withRailsDatabase(repo: Repository, program: Program): Program {
  const file = join(program.dir, 'config/database.yml');
  // The file is a template, and so not always YAML.
  const adapter = code(repo, file).match(/adapter: *["']?(\w+)/)?.[1];
  if (!adapter) return program;
  const type = infrastructureOfScheme(adapter);
  if (!type) return withUse(program, 'sqlite', file);
  // Rails reads this variable whatever the file says.
  const url = { key: 'DATABASE_URL', variable: 'DATABASE_URL', value: `${adapter}://localhost`, file };
  return withUse({ ...program, settings: [...program.settings, url] }, type.id, file);
}

function withRailsHealth(repo: Repository, program: Program): Program {
  const routes = join(program.dir, 'config/routes.rb');
  const route = code(repo, routes).match(/^ {2}get ["']\/?(\w+)["'](?: =>|, to:) ["']rails\/health#show/m)?.[1];
  return route && program.port !== 'none' ? withHealthRoute(program, `/${route}`, routes) : program;
}

function programsOf(repo: Repository, file: string): Program[] {
  const dir = dirname(file);
  const gems = captures(code(repo, file), /^\s*gem[ (]+["']([\w-]+)/gm);
  const sources = lazily(() => [...repo.filesIn(join(dir, 'config'), /\.yml$/), ...sourceFiles(repo, dir, /\.r[bu]$/)]);
  const make = (id: string, why: string, parts = {}, details: Partial<Program> = {}) => {
    const framework = byId(FRAMEWORKS, id);
    return newProgram(framework, file, why, {
      dir,
      cmd: commandOf(framework, parts),
      sources,
      ...fromModules([{ dir, file, dependencies: gems }]),
      ...details,
    });
  };
  const id = detect(
    FRAMEWORKS.filter((framework) => framework.id !== 'rails'),
    gems,
  )?.id;
  const isRails = repo.has(join(dir, 'config/application.rb'));
  const rackup = repo.first(dir, 'config.ru');
  const top = repo.filesIn(dir, /\.rb$/);
  const script = id === 'sinatra' && findInSource(repo, top, /require ["']sinatra["']|^\s*\S*run!/m)?.file;
  const programs: Program[] = [];
  if (isRails) programs.push(make('rails', 'has config/application.rb'));
  else if (id === 'jekyll' && repo.first(dir, '_config.yml')) programs.push(make(id, 'has _config.yml'));
  else if (id === 'hanami' && rackup) programs.push(make(id, 'depends on hanami'));
  else if (rackup) {
    // Since Rack 3, rackup is a gem of its own.
    const cmd =
      gems.includes('puma') && !gems.includes('rackup')
        ? 'bundle exec puma -p ${PORT}'
        : commandOf(byId(FRAMEWORKS, 'rack'));
    programs.push(make(id === 'sinatra' ? id : 'rack', 'has config.ru', {}, { cmd }));
  } else if (script) {
    const program = make('sinatra', 'depends on sinatra', { file: shellQuote(relative(dir, script)) });
    // The flag is read when Sinatra is loaded, so a setting in the script comes later and wins.
    const port = code(repo, script).match(/^\s*set[ (]+:port, *["']?(\d{4,5})\b/m)?.[1];
    programs.push(port ? onFixedPort(program, Number(port), script) : program);
  }

  const jobs = gems.includes('sidekiq') && !isRails && findInSource(repo, sources(), /Sidekiq::(Job|Worker)/)?.file;
  if (jobs || (isRails && gems.includes('sidekiq'))) {
    const parts = jobs ? { require: `-r ${shellQuote(`./${relative(dir, jobs)}`)}` } : {};
    programs.push(make('sidekiq', 'depends on sidekiq', parts, { role: programs.length > 0 ? 'sidekiq' : undefined }));
  }
  if (programs.length === 0) return repo.passOver(dir, 'a Gemfile with no application');
  return programs
    .map((program) => (isRails ? withRailsHealth(repo, withRailsDatabase(repo, program)) : program))
    .map((program) => (gems.includes('sidekiq') ? withUse(program, 'redis', file) : program));
}

export function rubyPrograms(repo: Repository): Program[] {
  return repo.manifests(/^Gemfile$/).flatMap((file) => programsOf(repo, file));
}
