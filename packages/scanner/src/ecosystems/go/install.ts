import { dirname, join } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import type { Scene, Wait } from '../ecosystem.ts';
import { installTask, oneInstallEach } from '../set-up.ts';
import { airInstall } from './air.ts';

/** Go downloads modules as it compiles, but only those that go.sum vouches for. */
function sumsInstall(repo: Repository, { dir }: Program): Program | undefined {
  const file = repo.nearest(dir, 'go.mod');
  if (!file || !/^require\b/m.test(repo.text(file)) || !repo.wouldIgnore(join(dirname(file), 'go.sum')))
    return undefined;
  return installTask('go', file, 'go mod tidy', ['go.mod'], { outputs: ['go.sum'] });
}

export function goInstalls(scene: Scene, programs: readonly Program[]): Wait[] {
  return [sumsInstall, airInstall].flatMap((installOf) => oneInstallEach(installOf)(scene, programs));
}
