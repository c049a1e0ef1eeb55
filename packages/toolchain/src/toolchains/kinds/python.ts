import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent, unique } from '@port-daddy/system';
import satisfies from 'semver/functions/satisfies.js';
import { minorOf } from '../../conda/versions.ts';
import { locate } from '../../programs.ts';
import { dataFolder } from '../../sources/folder.ts';
import { ask } from '../../sources/path.ts';
import type { Errand } from '../../tools/tool.ts';
import { isShim, onPath } from '../answers.ts';
import { trustedBundle } from '../certificates.ts';
import { launcher, launchersFor } from '../launchers.ts';
import type { Chosen, Equipment, Toolchain } from '../toolchain.ts';

const LINES = ['3.11', '3.12', '3.13', '3.14', '3.15'];
/** Debian's Python has no `ensurepip` until python3-venv is installed, and so cannot make a venv. */
const PROBE = `import sys, importlib.util as u
assert u.find_spec("venv") and u.find_spec("ensurepip")
print("%d.%d.%d %s" % (*sys.version_info[:3], sys.executable))`;
/** pip installs to the user base instead, and other installers refuse. Neither file applies in a venv. */
const PIP_SETTINGS = '[install]\nuser = true\nbreak-system-packages = true\n';
const MANAGED = '[externally-managed]\nError=All projects share this Python. Install into a venv.\n';

async function* installed(errand: Errand) {
  const find = (command: string) => locate(command, errand.cwd, errand.env) ?? [];
  const plain = ['python3', 'python'].flatMap(find);
  // A version manager has a shim for each of these, slow to ask and seldom of use.
  const numbered = [...LINES, '3.10', '3.9'].flatMap((line) => find(`python${line}`)).filter((file) => !isShim(file));
  const isTwin = (file: string, index: number) => index > 0 && path.dirname(file) === path.dirname(plain[0] ?? '');
  for (const file of unique([...plain.filter((file, index) => !isTwin(file, index)), ...numbered])) {
    const { ok, stdout } = await ask(file, ['-I', '-c', PROBE], errand);
    const [, version, executable] = (ok && /^(\d+\.\d+\.\d+) (\/.+)$/m.exec(stdout)) || [];
    if (executable) yield onPath('python3', executable, version);
  }
}

function commandsFor(file: string, version: string | undefined) {
  const [python, pip] = [launcher(file), launcher(file, '-m', 'pip')];
  return { python3: python, python, [`python${minorOf(version)}`]: python, pip, pip3: pip };
}

/** uv obeys `.python-version` to the patch, and would download what it names. */
function steerUv({ version = '' }: Chosen, { cwd, env }: Errand): Equipment {
  const hasPreference = Object.keys(env).some((name) => /^UV_(PYTHON_PREFERENCE|(NO_)?MANAGED_PYTHON)$/.test(name));
  const variables = hasPreference ? {} : { UV_PYTHON_PREFERENCE: 'system' };
  const pinned = /^\s*([^#\s]\S*)/m.exec(readIfPresent(path.join(cwd, '.python-version')) ?? '')?.[1];
  if (!pinned || satisfies(version, pinned)) return { variables };
  return {
    // A path here would make `uv pip` install into that Python instead of the venv.
    variables: { ...variables, UV_PYTHON: minorOf(version) },
    note: `Python ${version} steps in for the ${pinned} of .python-version.`,
  };
}

export const python: Toolchain = {
  commands: ['python3', 'python'],
  extras: ['pip', 'pip3'],
  install: 'Install Python: https://www.python.org/downloads/',
  package: 'python',
  companions: [{ name: 'pip' }],
  lines: LINES,
  nearest: 'minor',
  pinFiles: ['.python-version'],
  installed,
  launchers: ({ dir, programs, version }) => ({
    ...launchersFor(programs),
    ...commandsFor(path.join(dir, 'bin/python'), version),
  }),
  prepare({ dir, version }) {
    // With it, the system's compiler would link through conda's linker, which misses the system's libraries.
    fs.rmSync(path.join(dir, 'compiler_compat/ld'), { force: true });
    fs.writeFileSync(path.join(dir, 'pip.conf'), PIP_SETTINGS);
    fs.writeFileSync(path.join(dir, `lib/python${minorOf(version)}/EXTERNALLY-MANAGED`), MANAGED);
  },
  equip(chosen, errand) {
    const { stored, programs, version, isStandIn } = chosen;
    // uv may still be able to download the right one.
    const uv = isStandIn ? {} : steerUv(chosen, errand);
    const variables = { ...uv.variables, POETRY_VIRTUALENVS_PREFER_ACTIVE_PYTHON: 'true' };
    if (!stored) return { ...uv, variables, launchers: commandsFor(programs.get('python3') ?? '', version) };
    const base = dataFolder(errand.home, `python-${minorOf(version)}`);
    return {
      ...uv,
      folders: [path.join(base, 'bin')],
      variables: {
        ...variables,
        PYTHONUSERBASE: base,
        POETRY_VIRTUALENVS_CREATE: 'true',
        SSL_CERT_FILE: trustedBundle(errand.env),
      },
    };
  },
};

export const uv: Toolchain = {
  commands: ['uv', 'uvx'],
  install: 'Install uv: https://docs.astral.sh/uv/getting-started/installation/',
  package: 'uv',
  nearest: 'minor',
  equip({ stored }, { env }) {
    // Otherwise uv trusts only the authorities that it was built with.
    const name = stored && satisfies(stored.version, '>=0.11') ? 'UV_SYSTEM_CERTS' : 'UV_NATIVE_TLS';
    return stored && !env.UV_SYSTEM_CERTS && !env.UV_NATIVE_TLS ? { variables: { [name]: 'true' } } : {};
  },
};

export const poetry: Toolchain = {
  commands: ['poetry'],
  install: 'Run: pipx install poetry',
  package: 'poetry',
  // Only Poetry runs on it. The newest Python would break its older releases.
  companions: [{ name: 'python', range: '>=3.9 <3.13' }],
  nearest: 'major',
  launchers: ({ dir }) => ({ poetry: launcher(path.join(dir, 'bin/poetry')) }),
  equip: ({ stored }, { env }) =>
    stored ? { variables: { REQUESTS_CA_BUNDLE: env.REQUESTS_CA_BUNDLE || trustedBundle(env) } } : {},
};
