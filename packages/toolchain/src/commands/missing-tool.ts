import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot } from '@port-daddy/system';
import { type Context, locate, pathOf, run, scriptText } from '../programs.ts';
import { TOOLCHAINS } from '../toolchains/catalog.ts';
import { commandsOf, TOOL_NAMES, TOOLS, type Wanted } from '../tools/catalog.ts';
import { programsIn } from './programs-in.ts';
import { fromProgram, splitCommands } from './shell-words.ts';

export interface MissingTool {
  tool: string;
  /** Such as "uv is not on PATH." */
  message: string;
  fix: string;
}

export interface CommandContext extends Pick<Context, 'cwd' | 'signal'> {
  /** The variables that the command will get. */
  env: Context['env'];
  /** What `tools` provides is never missing here. */
  tools?: Wanted;
  /** The commands of the tasks that run before it, which may install a tool. */
  after?: readonly string[];
}

const ANSWER_LIMIT_MS = 5000;
const from = (title: string, address: string) => `Install ${title}: https://${address}`;

const FIXES = new Map<string, string>([
  ...[...TOOLCHAINS].flatMap(([name, { commands, install }]) =>
    commands.map((command): [string, string] => [
      command,
      `${install} (or add "tools": { "${name}": "*" } to the config, and pd fetches it)`,
    ]),
  ),
  ['pdm', 'Run: pipx install pdm'],
  ['pipenv', 'Run: pipx install pipenv'],
  ['composer', from('Composer', 'getcomposer.org/download/')],
  ['swift', from('Swift', 'www.swift.org/install/')],
  ['npm', from('Node, which brings npm', 'nodejs.org')],
  ['npx', from('Node, which brings npx', 'nodejs.org')],
  ...TOOL_NAMES.flatMap((name) =>
    TOOLS[name].commands.map((command): [string, string] => [
      command,
      `Add "tools": { "${name}": "*" } to the config, and pd fetches it.`,
    ]),
  ),
]);

/** A better fix for when a related program is there. */
const WITH_RELATIVE: Record<string, [relative: string, fix: string]> = {
  python: ['python3', 'Write "python3" in the command.'],
  bundle: ['ruby', 'Run: gem install bundler'],
};

const PACKAGE_NAMES: Record<string, string> = { pnpx: 'pnpm', bunx: 'bun', yarnpkg: 'yarn', bundle: 'bundler?' };
const JAVA_WRAPPER = /(^|\/)(mvnw|gradlew)$/;
/** After one of these, there is no telling what is installed. */
const INSTALLS_ANYTHING = /(^|\/)(corepack|mise|asdf|pyenv|rbenv|brew|apt|apt-get|curl|wget|make|sh|bash|\S+\.sh)$/;

function mayInstall(tool: string, commands: readonly string[][]): boolean {
  const named = new RegExp(`^${PACKAGE_NAMES[tool] ?? tool}($|[@=<>~[])`);
  return commands.some(
    (words) => words.some((word) => INSTALLS_ANYTHING.test(word)) || words.slice(1).some((word) => named.test(word)),
  );
}

/** A folder of the project on PATH, such as `.venv/bin`, may be one that a task has yet to make. */
function awaitsFolder({ cwd, env }: CommandContext): boolean {
  const top = foldersUpToGitRoot(cwd).at(-1) ?? cwd;
  const project = top === path.dirname(top) ? cwd : top;
  return pathOf(env)
    .split(path.delimiter)
    .map((folder) => [folder, path.resolve(cwd, folder)] as const)
    .some(([given, folder]) => (!path.isAbsolute(given) || folder.startsWith(`${project}/`)) && !fs.existsSync(folder));
}

/** pyenv and rbenv keep a shim on PATH for what any of their versions has, which the chosen one may lack. */
async function behindShim(tool: string, file: string, context: CommandContext): Promise<MissingTool | undefined> {
  const script = path.basename(path.dirname(file)) === 'shims' ? scriptText(file) : undefined;
  const [, manager, name] = /^exec "(\/[^"]*\/(pyenv|rbenv))" exec /m.exec(script ?? '') ?? [];
  if (!manager || !script) return undefined;
  const [, variable = '', root] = /^export (\w+_ROOT)="([^"]*)"/m.exec(script) ?? [];
  const env = root ? { ...context.env, [variable]: root } : context.env;
  const { ok, stderr } = await run(manager, ['which', tool], { ...context, env }, ANSWER_LIMIT_MS);
  if (ok) return undefined;
  const version = /version [`'](\S+)' is not installed/.exec(stderr)?.[1];
  if (version)
    return {
      tool,
      message: `${tool} needs version ${version}, which ${name} lacks.`,
      fix: `Run: ${name} install ${version}`,
    };
  if (!stderr.includes('command not found')) return undefined;
  const fix = `Install it there, or choose another with "${name} local".`;
  return { tool, message: `${tool} is not in the version that ${name} chooses here.`, fix };
}

async function examine(tool: string, context: CommandContext): Promise<MissingTool | undefined> {
  const { cwd, env } = context;
  const file = locate(tool, cwd, env);
  if (file) return behindShim(tool, file, context);
  const [relative, better] = WITH_RELATIVE[tool] ?? [];
  const fix = relative && locate(relative, cwd, env) ? better : FIXES.get(tool);
  return fix ? { tool, message: `${tool} is not on PATH.`, fix } : undefined;
}

/** The first well-known tool that a shell command is sure to run and that is not installed. When in doubt, none. */
export async function missingTool(command: string, context: CommandContext): Promise<MissingTool | undefined> {
  if (awaitsFolder(context)) return undefined;
  const provided = commandsOf(context.tools);
  const own = splitCommands(command).map(({ words }) => words);
  const before = (context.after ?? []).flatMap(splitCommands).map(({ words }) => words);
  for (const program of programsIn(command)) {
    const hasJavaHome = context.env.JAVA_HOME || command.includes('JAVA_HOME=');
    const tool = JAVA_WRAPPER.test(program) && !hasJavaHome ? 'java' : program;
    if (!FIXES.has(tool) || provided.includes(tool)) continue;
    const position = own.findIndex((words) => fromProgram(words)[0] === program);
    const earlier = own.slice(0, position);
    // `which uv && uv sync` and `pip install uv && uv sync` both name it first. `test` guards as well.
    if (mayInstall(tool, [...before, ...earlier]) || earlier.some(([word]) => word === 'test' || word === '['))
      continue;
    const missing = await examine(tool, context);
    if (missing) return missing;
  }
  return undefined;
}
