import { commandOf, detect } from '@port-daddy/frameworks';
import { captures } from '../../files/data.ts';
import { dirname } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { lazily, sourceFiles } from '../../source/source-files.ts';
import { fromModules } from '../modules.ts';
import { FRAMEWORKS } from './frameworks.ts';

export function swiftPrograms(repo: Repository): Program[] {
  return repo.manifests(/^Package\.swift$/).flatMap((file) => {
    const dir = dirname(file);
    const dependencies = captures(repo.text(file), /url: *"[^"]*\/([\w-]+?)(?:\.git)?"/g);
    const framework = detect(FRAMEWORKS, dependencies);
    const target = repo.text(file).match(/\.executableTarget\(\s*name: *"([\w-]+)"/)?.[1];
    if (!framework || !target) return repo.passOver(dir, 'a Swift package with no server to start');
    const sources = lazily(() => sourceFiles(repo, dir, /\.swift$/));
    const details = {
      dir,
      cmd: commandOf(framework, { target }),
      sources,
      ...fromModules([{ dir, file, dependencies }]),
    };
    return [newProgram(framework, file, `has the executable ${target}`, details)];
  });
}
