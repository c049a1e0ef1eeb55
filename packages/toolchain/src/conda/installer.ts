import fs from 'node:fs';
import path from 'node:path';
import { type Environment, PortDaddyError, unique } from '@port-daddy/system';
import { userFolder } from '../npm/settings.ts';
import { type Context, locate, type Outcome, run } from '../programs.ts';
import { entriesOf } from '../sources/folder.ts';
import { failure } from './failure.ts';
import { newestFirst } from './versions.ts';

const CHANNEL = ['--override-channels', '--channel', 'conda-forge'];
const SEARCH_LIMIT_MS = 5 * 60_000;
const INSTALL_LIMIT_MS = 60 * 60_000;
/** These describe the environment that the user's shell has activated. */
const ACTIVATION = /^(CONDA_(PREFIX(_\d+)?|DEFAULT_ENV|SHLVL|PROMPT_MODIFIER)|MAMBA_TARGET_PREFIX)$/;

export const INSTALLER_ADVICE =
  'Install micromamba (brew install micromamba, or see https://mamba.readthedocs.io), mamba or conda';

export const noInstaller = () => new PortDaddyError('none of micromamba, mamba and conda is on PATH', 'NO_INSTALLER');

/** After `shell init`, an installer may be only a function of the user's shell, and a variable names its file. */
export function findInstaller({ cwd, env }: Pick<Context, 'cwd' | 'env'>): string | undefined {
  const candidates = ['micromamba', env.MAMBA_EXE, 'mamba', 'conda', env.CONDA_EXE];
  return candidates.map((name) => name && locate(name, cwd, env)).find(Boolean);
}

/**
 * micromamba lists every environment in `~/.conda/environments.txt`, and has no setting against that. So it gets a
 * home of links, through which it still finds the user's settings, logins and certificates.
 */
function standInHome(work: string, env: Environment): string {
  const link = (from: string, to: string, except: string[]) => {
    fs.mkdirSync(to);
    for (const entry of entriesOf(from).filter((name) => !except.includes(name)))
      fs.symlinkSync(path.join(from, entry), path.join(to, entry));
  };
  const home = path.join(work, 'home');
  link(userFolder(env), home, ['.conda', '.cache']);
  link(path.join(userFolder(env), '.conda'), path.join(home, '.conda'), ['environments.txt']);
  return home;
}

/** The user's installer, with their settings, but writing only to `work`, `cache` and the environment it is given. */
export class Installer {
  readonly name: string;
  private readonly context: Context;

  constructor(
    private readonly file: string,
    work: string,
    private readonly cache: string,
    context: Context,
  ) {
    this.name = path.basename(file);
    const { SSL_CERT_FILE } = context.env;
    const env = {
      // conda and mamba know only this name for it. An ssl_verify of the user's still wins.
      ...(SSL_CERT_FILE && { REQUESTS_CA_BUNDLE: SSL_CERT_FILE }),
      ...Object.fromEntries(Object.entries(context.env).filter(([name]) => !ACTIVATION.test(name))),
      HOME: standInHome(work, context.env),
      XDG_CACHE_HOME: path.join(work, 'cache'),
      CONDA_PKGS_DIRS: cache,
      // The cache can be removed at any time, so nothing may link into it.
      CONDA_ALLOW_SOFTLINKS: 'false',
      MAMBA_ALLOW_SOFTLINKS: 'false',
      CONDA_ALWAYS_SOFTLINK: 'false',
      MAMBA_ALWAYS_SOFTLINK: 'false',
      CONDA_NOTIFY_OUTDATED_CONDA: 'false',
      NO_COLOR: '1',
    };
    this.context = { ...context, env, cwd: work };
  }

  private fail(outcome: Outcome): PortDaddyError {
    return failure(this.name, outcome, path.dirname(this.cache));
  }

  /** Every version of a package, newest first. */
  async versions(name: string): Promise<string[]> {
    const outcome = await run(this.file, ['search', '--json', ...CHANNEL, name], this.context, SEARCH_LIMIT_MS, {
      tied: true,
    });
    if (outcome.stdout.includes('PackagesNotFoundError')) return [];
    if (!outcome.ok) throw this.fail(outcome);
    let records: { name: string; version: string }[];
    try {
      const answer = JSON.parse(outcome.stdout);
      records = answer.result?.pkgs ?? answer[name] ?? [];
    } catch {
      throw new PortDaddyError(`${this.name} did not list the versions of ${name} as JSON`, 'FETCH_FAILED');
    }
    return unique(records.filter((record) => record.name === name).map(({ version }) => version)).sort(newestFirst);
  }

  async create(dir: string, specs: string[], alone: boolean, onOutput: (text: string) => void): Promise<void> {
    const flags = [
      ...['--yes', '--no-pin', '--prefix', dir],
      ...(alone ? ['--no-deps'] : []),
      ...(this.name === 'conda' ? ['--no-default-packages'] : []),
      // Python compiles the few modules that it uses by itself, in a fraction of the time.
      ...(this.name === 'micromamba' ? ['--no-pyc'] : []),
    ];
    const args = ['create', ...flags, ...CHANNEL, ...specs];
    const outcome = await run(this.file, args, this.context, INSTALL_LIMIT_MS, { tied: true, onOutput });
    if (!outcome.ok) throw this.fail(outcome);
  }
}
