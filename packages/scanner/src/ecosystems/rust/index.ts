import { at } from '../../files/data.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { rustPrograms } from './programs.ts';
import { rustTools } from './tools.ts';

export const rust: Ecosystem = {
  title: 'Rust',
  frameworks: FRAMEWORKS,
  manifests: ['Cargo\\.toml'],
  programs: rustPrograms,
  tools: rustTools,
  names: [{ rank: 30, read: (repo) => at(repo.toml('Cargo.toml'), 'package', 'name') }],
};
