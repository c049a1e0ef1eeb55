import { at } from '../../files/data.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { rustPrograms } from './programs.ts';

export const rust: Ecosystem = {
  title: 'Rust',
  frameworks: FRAMEWORKS,
  manifests: ['Cargo\\.toml'],
  programs: rustPrograms,
  names: [{ rank: 30, read: (repo) => at(repo.toml('Cargo.toml'), 'package', 'name') }],
};
