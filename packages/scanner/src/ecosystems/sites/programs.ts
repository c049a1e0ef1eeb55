import { byId, commandOf } from '@port-daddy/frameworks';
import { basename, dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { pythonFor } from '../python/environment.ts';
import { FRAMEWORKS } from './frameworks.ts';

function hugoSite(repo: Repository, file: string): string | undefined {
  const dir = dirname(file).replace(/(^|\/)config\/_default$/, '') || '.';
  const isHugo =
    basename(file).startsWith('hugo') || (repo.hasFolder(join(dir, 'content')) && /^baseURL\b/im.test(repo.text(file)));
  return isHugo && !/(^|\/)themes\//.test(file) ? dir : undefined;
}

/** Sites whose generator has no manifest but its own config. */
export function sitePrograms(repo: Repository): Program[] {
  const programs = repo.manifests(/^(hugo|config|mkdocs)\.(toml|ya?ml)$/).flatMap((file) => {
    const isMkdocs = basename(file).startsWith('mkdocs');
    const dir = isMkdocs ? dirname(file) : hugoSite(repo, file);
    if (!dir) return [];
    const framework = byId(FRAMEWORKS, isMkdocs ? 'mkdocs' : 'hugo');
    const { python = '', env = {} } = isMkdocs ? pythonFor(repo, dir) : {};
    const tools = isMkdocs ? undefined : { 'conda:hugo': '*' };
    return [
      newProgram(framework, file, `has ${basename(file)}`, { dir, cmd: commandOf(framework, { python }), env, tools }),
    ];
  });
  return [...new Map(programs.map((program) => [program.dir, program])).values()];
}
