import { byId, commandOf } from '@port-daddy/frameworks';
import { captures } from '../../files/data.ts';
import { basename, dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram, revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { onFixedPort } from '../../source/port-in-source.ts';
import { code } from '../../source/source-files.ts';
import { fromModules, withLinked } from '../modules.ts';
import { FRAMEWORKS } from './frameworks.ts';

const phoenix = byId(FRAMEWORKS, 'phoenix');

export function elixirPrograms(repo: Repository): Program[] {
  const modules = repo
    .manifests(/^mix\.exs$/)
    .map((file) => ({ dir: dirname(file), file, dependencies: captures(code(repo, file), /\{:(\w+),/g) }));
  const byName = new Map(modules.map((module) => [basename(module.dir), module]));
  return modules.flatMap((module) => {
    const { dir, file, dependencies } = module;
    const dev = repo.nearest(dir, 'config/dev.exs');
    const hasEndpoint = repo
      .foldersIn(join(dir, 'lib'))
      .some((folder) => repo.first(folder, 'endpoint.ex', 'web/endpoint.ex'));
    if (!dependencies.includes('phoenix') || !(hasEndpoint || dev === join(dir, 'config/dev.exs')))
      return repo.passOver(dir, 'a Mix project with no Phoenix endpoint');
    const configs = dev ? [join(dirname(dev), 'runtime.exs'), dev] : [];
    const program = newProgram(phoenix, file, 'depends on phoenix', {
      dir,
      cmd: commandOf(phoenix),
      sources: () => configs.slice(1),
      ...fromModules(withLinked(module, byName)),
    });
    // The generated runtime.exs reads PORT in a block that is for production alone.
    const inDevelopment = (config: string) => code(repo, config).split(/^if config_env\(\) == :prod/m)[0] ?? '';
    const reader = configs.find((config) => /"PORT"/.test(inDevelopment(config)));
    const port = Number(code(repo, dev).match(/http: \[[^\]]*port: (\d+)/)?.[1]);
    if (reader) return [revised(program, { evidence: [{ file: reader, finding: 'takes its port from PORT' }] })];
    return [dev && port ? onFixedPort(program, port, dev) : program];
  });
}
