import { shellQuote } from '@port-daddy/system';
import { fromProgram, splitCommands } from '@port-daddy/toolchain';
import { at, firstFound, table, text, texts } from '../../files/data.ts';
import { basename, dirname, join, relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { isOpen } from '../../source/recipes.ts';
import { installTask } from '../set-up.ts';
import type { GoRun } from './commands.ts';
import { goCommand, isModuleTool, packageWord } from './commands.ts';
import { mainPackageOf } from './packages.ts';

const AIR = 'github.com/air-verse/air';
/** The last release that Go 1.23 builds. */
const VERSION = 'v1.61.5';

interface AirConfig {
  file: string;
  run: GoRun;
  env: Record<string, string>;
  extensions: string[];
  /** The folder that air writes to. */
  scratch: string;
  /** It does no more than build and run, on any system, and git ignores what it writes. */
  isPlain: boolean;
}

function readConfig(repo: Repository, file: string): AirConfig | undefined {
  const config = repo.toml(file);
  const build = table(config.build);
  const home = dirname(file);
  const commands = splitCommands(text(build.cmd) || 'go build -o ./tmp/main .');
  const run = firstFound(commands, ({ words }) => goCommand(fromProgram(words), home));
  if (!run) return undefined;
  const written = text(build.full_bin) || texts(build.entrypoint).join(' ') || text(build.bin) || './tmp/main';
  const words = splitCommands(written).at(-1)?.words ?? [];
  const [binary = '', ...args] = fromProgram(words);
  const runsIt = join(home, binary.replace(/\.exe$/, '')) === run.output?.replace(/\.exe$/, '');
  const variables = words.slice(0, words.indexOf(binary)).filter((word) => /^\w+=/.test(word) && !isOpen(word));
  const scratch = join(home, text(config.tmp_dir) || 'tmp');
  const isPlain =
    runsIt &&
    commands.length === 1 &&
    join(home, text(build.bin) || 'tmp/main') === run.output &&
    !/[\\$]|\.exe\b|=/.test(written + text(build.bin)) &&
    /^\.?$/.test(text(config.root)) &&
    texts(build.pre_cmd).length === 0 &&
    !at(config, 'proxy', 'enabled') &&
    !at(config, 'misc', 'clean_on_exit') &&
    [`${scratch}/`, `${dirname(run.output)}/`].every((folder) => repo.wouldIgnore(folder));
  return {
    file,
    run: { ...run, args: [...(runsIt ? args : []), ...texts(build.args_bin)].filter((word) => !isOpen(word)) },
    env: Object.fromEntries(variables.map((word) => word.split(/=(.*)/s, 2))),
    extensions: texts(build.include_ext ?? 'go'),
    scratch,
    isPlain,
  };
}

/** The config with which air runs a package from a folder. */
export function airConfigFor(repo: Repository, cwd: string, dir: string): AirConfig | undefined {
  const files = repo.filesIn(cwd, /^(?!.*(win|prod|debug|docker|test))\.?air([._-][\w-]+)?\.toml$/);
  return files.map((file) => readConfig(repo, file)).find((config) => config?.run.dir === dir);
}

const ownAir = (cwd: string, { scratch }: AirConfig) => packageWord(cwd, join(scratch, 'air'));

/** A program that reloads on a change: through air where its config works as it is, and else through `watch`. */
export function reloading(repo: Repository, program: Program, config: AirConfig, plainCommand: string): Program {
  const cwd = program.cwd ?? program.dir;
  const evidence = [{ file: config.file, finding: 'reloads it on a change' }];
  if (!config.isPlain || program.cmd !== plainCommand)
    return revised(program, { watch: config.extensions.map((extension) => `**/*.${extension}`), evidence });
  const air = isModuleTool(repo, cwd, AIR) ? 'go tool air' : ownAir(cwd, config);
  const name = basename(config.file);
  return revised(program, { cmd: name === '.air.toml' ? air : `${air} -c ${shellQuote(name)}`, evidence });
}

/** `go run` with a version asks the proxy at every start, so air is put once into its own scratch folder. */
export function airInstall(repo: Repository, program: Program): Program | undefined {
  const cwd = program.cwd ?? program.dir;
  const config = airConfigFor(repo, cwd, mainPackageOf(program));
  if (!config || !program.cmd.startsWith(ownAir(cwd, config))) return undefined;
  const cmd = `GOBIN="$PWD"/${shellQuote(relative(cwd, config.scratch))} go install ${AIR}@${VERSION}`;
  return installTask('air', config.file, cmd, [], { outputs: [relative(cwd, join(config.scratch, 'air'))] });
}
