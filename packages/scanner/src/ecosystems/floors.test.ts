import { expect, test } from 'vitest';
import { scanned } from '../testing/fixture.ts';

const go = (dir: string, lines: string) => ({
  [`${dir}/go.mod`]: `module ${dir}\n${lines}\n`,
  [`${dir}/main.go`]: 'package main\nfunc main() { http.ListenAndServe(":"+os.Getenv("PORT"), nil) }',
});
const rust = (lines: string) => ({
  'Cargo.toml': `[package]\nname = "api"\n${lines}\n[dependencies]\naxum = "0.8"\n`,
  'src/main.rs': 'fn main() {}',
});

test.each([
  [{ go: '*' }, go('api', '')],
  [{ go: '>=1.22' }, go('api', 'go 1.22.0')],
  [{ go: '>=1.24.3' }, go('api', 'go 1.22\ntoolchain go1.24.3')],
  [{ go: '>=1.23' }, { ...go('api', 'go 1.9'), ...go('web', 'go 1.23') }],
  [{ go: '>=1.25' }, { ...go('api', 'go 1.22'), 'go.work': 'go 1.25\nuse ./api' }],
  [{ go: '1.23' }, { ...go('api', 'go 1.22'), '.tool-versions': 'golang 1.23.4' }],
  [{ go: '~1.23.2' }, { ...go('api', 'go 1.23.2'), 'mise.toml': '[tools]\ngo = "1.23"' }],
  [{ go: '>=1.24' }, { ...go('api', 'go 1.24'), '.go-version': '1.21' }],
  [{ rust: '*' }, rust('')],
  [{ rust: '>=1.85' }, rust('edition = "2024"\nrust-version = "1.80"')],
  [{ rust: '>=1.78' }, { ...rust('edition = "2021"'), 'Cargo.lock': 'version = 4\n' }],
  [{ rust: '1.88' }, { ...rust(''), 'rust-toolchain.toml': '[toolchain]\nchannel = "1.88.0"' }],
  [{ rust: '1.82' }, { ...rust(''), 'rust-toolchain': '1.82\n' }],
  [{ rust: '>=1.90' }, { ...rust('rust-version = "1.90"'), 'rust-toolchain': 'stable\n' }],
])('the pins of a project give %j', async (tools, files) => {
  expect((await scanned(files)).tools).toEqual(tools);
});
