import { at } from '../../files/data.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { rustInstalls } from './install.ts';
import { rustPrograms } from './programs.ts';
import { rustTools } from './tools.ts';
import { isRust } from './workspace.ts';

export const rust: Ecosystem = {
  title: 'Rust',
  frameworks: FRAMEWORKS,
  manifests: ['Cargo\\.toml'],
  programs: rustPrograms,
  typedSettings: (_, program) => (isRust(program) ? program.settings.filter(({ variable }) => variable) : []),
  installs: rustInstalls,
  tools: rustTools,
  names: [{ rank: 30, read: (repo) => at(repo.toml('Cargo.toml'), 'package', 'name') }],
};
