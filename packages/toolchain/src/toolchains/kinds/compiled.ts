import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent } from '@port-daddy/system';
import satisfies from 'semver/functions/satisfies.js';
import { asSemver } from '../../conda/versions.ts';
import { locate } from '../../programs.ts';
import type { Errand } from '../../tools/tool.ts';
import type { Equipment, Toolchain } from '../toolchain.ts';

const isLinux = process.platform === 'linux';
export const PROCESSOR = process.arch === 'arm64' ? 'aarch64' : 'x86_64';
/** Widely used modules that do not work without C. */
const USES_CGO = /mattn\/go-sqlite3|confluent-kafka-go|go-duckdb|duckdb-go|pg_query_go|govips|bimg|gosseract/;

const firstOnPath = (commands: string[], { cwd, env }: Errand) => commands.find((each) => locate(each, cwd, env));
const compilerOf = (errand: Errand) => errand.env.CC || firstOnPath(['cc', 'gcc', 'clang'], errand);
/** On macOS, only Apple's tools can link. */
export const compilerIfLacking = (errand: Errand) => (isLinux && !compilerOf(errand) ? ['conda:gcc'] : []);
const goFile = (name: string, { cwd }: Errand) => readIfPresent(path.join(cwd, name));

export const gcc: Toolchain = {
  commands: ['gcc', 'cc', 'g++', 'c++'],
  install: 'Install a C compiler, as with: apt install build-essential',
  package: 'gcc',
  companions: [{ name: 'gxx' }, { name: 'binutils' }],
  // Version 15 reads C as C23, which much older code is not.
  lines: ['13', '14'],
};

/** A `toolchain` line only suggests a version, but Go stops when it cannot download that. */
function withoutSwitch(version: string, errand: Errand): Equipment {
  const text = goFile('go.work', errand) ?? goFile('go.mod', errand) ?? '';
  const [needed, suggested] = [/^go\s+(\S+)/m, /^toolchain\s+go(\S+)/m].map((line) => line.exec(text)?.[1]);
  const reaches = (other = '0') => satisfies(version, `>=${asSemver(other)}`);
  if (reaches(suggested) || !reaches(needed)) return {};
  return { variables: { GOTOOLCHAIN: 'local' }, note: `Go ${version} steps in for the toolchain go${suggested}.` };
}

export const go: Toolchain = {
  commands: ['go', 'gofmt'],
  install: 'Install Go: https://go.dev/dl/',
  package: 'go',
  // The other build is tied to conda's own compiler.
  companions: [{ name: 'go-nocgo' }],
  nearest: 'minor',
  pinFiles: ['go.work', 'go.mod'],
  question: { args: ['version'], answer: /\bgo(\d+)\.(\d+)(?:\.(\d+))?/ },
  needs: (errand) => (USES_CGO.test(goFile('go.mod', errand) ?? '') ? compilerIfLacking(errand) : []),
  equip({ stored, version }, errand) {
    const { variables, note } = version ? withoutSwitch(version, errand) : {};
    if (!stored) return { variables, note };
    const { env } = errand;
    const CC = compilerOf(errand);
    const CXX = env.CXX || firstOnPath(['c++', 'g++', 'clang++'], errand);
    // This build has cgo off and no compiler by default. Go's own releases turn it on when they find one.
    const cgo = CC && { CC, CXX, CGO_ENABLED: env.CGO_ENABLED || '1' };
    return { variables: { ...variables, ...cgo, GOROOT: path.join(stored.dir, 'go') }, note };
  },
};

export const rust: Toolchain = {
  commands: ['rustc', 'cargo'],
  install: 'Install Rust: https://rustup.rs',
  package: 'rust',
  // On Linux it depends on a whole GCC, whose linker misses the system's libraries.
  ...(isLinux && { alone: true, companions: [{ name: `rust-std-${PROCESSOR}-unknown-linux-gnu` }] }),
  nearest: 'minor',
  pinFiles: ['rust-toolchain.toml', 'rust-toolchain'],
  needs: compilerIfLacking,
  // The manuals are half of its size.
  prepare: ({ dir }) => fs.rmSync(path.join(dir, 'share/doc'), { recursive: true, force: true }),
  equip({ stored }, errand) {
    const hasRustup = locate('rustup', errand.cwd, errand.env);
    const pinFile = rust.pinFiles?.find((name) => readIfPresent(path.join(errand.cwd, name)));
    if (!stored || !hasRustup || !pinFile) return {};
    return { note: `Rust ${stored.version} steps in for the toolchain of ${pinFile}, which rustup lacks.` };
  },
};
