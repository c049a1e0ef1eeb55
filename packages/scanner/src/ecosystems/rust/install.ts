import { shellQuote } from '@port-daddy/system';
import { join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model/program.ts';
import { sqlDriversOf } from '../../model/sql-drivers.ts';
import { installTask, oneInstallEach } from '../set-up.ts';
import { workspaceOf } from './workspace.ts';

/** The crates of the programs that migrations run, which conda-forge does not have. */
const CRATES = { sqlx: 'sqlx-cli@0.8.6', diesel: 'diesel_cli@2.3.14' };

/** Such a program, from where an application runs. It is built into `target`, so the user's own Cargo stays as it is. */
export function cargoProgram(repo: Repository, { cwd, dir }: Program, name: keyof typeof CRATES): string {
  return shellQuote(relative(cwd ?? dir, join(workspaceOf(repo, dir), 'target/bin', name)));
}

function programInstall(repo: Repository, task: Program): Program | undefined {
  const name = (['sqlx', 'diesel'] as const).find((each) => task.cmd.startsWith(`${cargoProgram(repo, task, each)} `));
  if (!name) return undefined;
  const features = sqlDriversOf(task).map((driver) =>
    name === 'diesel' && driver === 'sqlite' ? 'sqlite-bundled' : driver,
  );
  const cmd = `cargo install ${CRATES[name]} --debug --no-default-features --features ${features.join(',')} --root target`;
  const manifest = join(workspaceOf(repo, task.dir), 'Cargo.toml');
  return installTask(name, manifest, cmd, [], { outputs: [`target/bin/${name}`] });
}

export const rustInstalls = oneInstallEach(programInstall);
