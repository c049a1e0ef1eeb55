import type { Table } from '../../files/data.ts';
import { at, table, text } from '../../files/data.ts';
import { upward } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program, Tools } from '../../model/program.ts';
import { pinnedVersion } from '../../source/version-files.ts';
import { compilerRange } from '../floors.ts';

/** The first Rust that reads each edition, and each format of Cargo.lock. */
const EDITIONS: Table = { 2021: '1.56', 2024: '1.85' };
const LOCK_FORMATS: Table = { 3: '1.53', 4: '1.78' };
/** What the published programs that migrations run need to compile. */
const FOR_PUBLISHED = '1.88';

function floorsOf(repo: Repository, dir: string): string[] {
  const packages = upward(dir)
    .map((folder) => repo.toml(repo.first(folder, 'Cargo.toml')))
    .flatMap((manifest) => [table(manifest.package), table(at(manifest, 'workspace', 'package'))]);
  const lockFormat = repo.textIfReadable(repo.nearest(dir, 'Cargo.lock')).match(/^version = (\d+)$/m)?.[1];
  return [
    ...packages.flatMap((entry) => [text(entry['rust-version']), text(EDITIONS[text(entry.edition)])]),
    text(LOCK_FORMATS[lockFormat ?? '']),
  ];
}

/** A version, or a channel such as `stable`. */
function pinnedRust(repo: Repository, dir: string): string | undefined {
  const written = repo.text(repo.nearest(dir, 'rust-toolchain.toml', 'rust-toolchain'));
  const channel = written.match(/^\s*channel\s*=\s*["']([^"']+)/m)?.[1] ?? written.match(/^\s*([\w.-]+)\s*$/)?.[1];
  return channel ?? pinnedVersion(repo, dir, [], 'rust');
}

export function rustTools(repo: Repository, programs: readonly Program[]): Map<Program, Tools> {
  const floorsFor = ({ dir, cmd }: Program) => [
    ...floorsOf(repo, dir),
    cmd.startsWith('cargo install') ? FOR_PUBLISHED : '',
  ];
  const floors = programs.flatMap(floorsFor);
  const rangeOf = (program: Program) => {
    const pin = pinnedRust(repo, program.dir);
    return compilerRange(pin, /^\d/.test(pin ?? '') ? floorsFor(program) : floors);
  };
  return new Map(programs.map((program) => [program, { rust: rangeOf(program) }]));
}
