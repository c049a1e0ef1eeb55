import { frameworkRows } from '@port-daddy/frameworks';

// biome-ignore format: one row a line
export const FRAMEWORKS = frameworkRows({ ownSocket: true }, [
  ['rocket', 'Rocket', 'rocket', 'cargo run <bin>', 8000, { ownSocket: false, env: { ROCKET_PORT: '${PORT}' } }],
  ['actix', 'Actix Web', 'actix-web', 'cargo run <bin>', 8080],
  ['axum', 'Axum', 'axum', 'cargo run <bin>', 3000],
  ['warp', 'Warp', 'warp', 'cargo run <bin>', 3030],
  ['poem', 'Poem', 'poem', 'cargo run <bin>', 3000],
  ['rust', 'Rust', '', 'cargo run <bin>', undefined, { marker: 'a binary that listens, or that is a worker' }],
]);
