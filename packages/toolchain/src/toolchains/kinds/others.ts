import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { minorOf } from '../../conda/versions.ts';
import { locate } from '../../programs.ts';
import { dataFolder } from '../../sources/folder.ts';
import { ask } from '../../sources/path.ts';
import { onPath } from '../answers.ts';
import { trustedBundle } from '../certificates.ts';
import { launcher, launchersFor } from '../launchers.ts';
import type { Toolchain } from '../toolchain.ts';
import { PROCESSOR } from './compiled.ts';

/** A gem's C is built with the programs that built Ruby, which here mean the system's. */
const BUILD_PROGRAMS = Object.fromEntries(
  ['cc', 'c++', 'gcc', 'ar', 'ranlib'].map((name) => [`${PROCESSOR}-conda-linux-gnu-${name}`, launcher(name)]),
);

export const ruby: Toolchain = {
  commands: ['ruby', 'bundle'],
  extras: ['gem', 'bundler', 'rake'],
  install: 'Install Ruby: https://www.ruby-lang.org/en/documentation/installation/',
  package: 'ruby',
  lines: ['3.3', '3.4', '4.0'],
  nearest: 'minor',
  pinFiles: ['.ruby-version'],
  launchers: ({ programs }) => ({ ...launchersFor(programs), ...BUILD_PROGRAMS }),
  equip({ stored }, { home, env }) {
    if (!stored) return {};
    const GEM_HOME = dataFolder(home, `ruby-${minorOf(stored.version)}`);
    return { variables: { GEM_HOME, SSL_CERT_FILE: trustedBundle(env) }, folders: [path.join(GEM_HOME, 'bin')] };
  },
};

export const php: Toolchain = {
  commands: ['php'],
  install: 'Install PHP: https://www.php.net/downloads',
  package: 'php',
  nearest: 'minor',
  equip: ({ stored }, { env }) => (stored ? { variables: { SSL_CERT_FILE: trustedBundle(env) } } : {}),
};

export const dotnet: Toolchain = {
  commands: ['dotnet'],
  install: 'Install the .NET SDK: https://dotnet.microsoft.com/download',
  package: 'dotnet-sdk',
  companions: [{ name: 'dotnet-aspnetcore' }],
  // An SDK brings only the runtime of its own line.
  lines: ['8', '9', '10'],
  nearest: 'minor',
  async *installed(errand) {
    const file = locate('dotnet', errand.cwd, errand.env);
    // A runtime without an SDK lists none.
    const sdks = file ? (await ask(file, ['--list-sdks'], errand)).stdout.match(/^\d+\.\d+\.\d+/gm) : undefined;
    for (const version of sdks?.reverse() ?? []) yield onPath('dotnet', file ?? '', version);
  },
  launchers: ({ dir }) => ({ dotnet: launcher(path.join(dir, 'lib/dotnet/dotnet')) }),
  equip({ stored }, { env }) {
    if (!stored) return {};
    const { DOTNET_ROOT, DOTNET_TOOLS: _inTheSharedFolder, ...defaults } = stored.variables;
    const unset = Object.entries(defaults).filter(([name]) => env[name] === undefined);
    return { variables: { ...Object.fromEntries(unset), DOTNET_ROOT } };
  },
};

export const elixir: Toolchain = {
  commands: ['elixir', 'mix', 'iex'],
  install: 'Install Elixir: https://elixir-lang.org/install.html',
  package: 'elixir',
  companions: [{ name: 'erlang' }],
  nearest: 'minor',
  question: { args: ['--version'], answer: /^Elixir (\d+)\.(\d+)\.(\d+)/m },
};

/** Any other package. Its variables and its dependencies' programs are for its own programs alone. */
export const anyPackage = (name: string): Toolchain => ({
  commands: [name],
  install: `Install ${name} yourself, or correct its name or version in "tools".`,
  package: name,
  launchers: ({ programs, variables, dir }) =>
    launchersFor(programs, [
      ...Object.entries(variables).map(([variable, value]) => `export ${variable}=${shellQuote(value)}`),
      `export PATH="$PATH":${shellQuote(path.join(dir, 'bin'))}`,
    ]),
});
