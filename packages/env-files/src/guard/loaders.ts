/** A way of loading an env file that lets the file win over the environment. */
export interface LoaderRule {
  name: string;
  pattern: RegExp;
  /** How to let the environment win instead. */
  cure?: string;
}

/** The rest of one simple command. */
const ARGS = String.raw`(?:(?! -- )[^;&|\n])*`;
const FILE = String.raw`[^;&\n]{0,200}?(?:\.env\b[\w.-]*(?![\w/.-])|\$\{?(?:DOT)?ENV_?(?:FILE|PATH)|\$\{?(?:dot)?env_?(?:file|path))`;
const command = (source: string) => new RegExp(String.raw`(?<![\w.-])(?:${source})`);

export const IN_COMMANDS: LoaderRule[] = [
  {
    name: 'env-cmd',
    pattern: command(`env-cmd(?![\\w-])(?!${ARGS}--no-override)${ARGS}`),
    cure: 'pass it --no-override',
  },
  {
    name: 'dotenvx --overload',
    pattern: command(`dotenvx ${ARGS}(--overload|--override|-o)\\b${ARGS}`),
    cure: 'remove --overload',
  },
  {
    name: 'dotenv --override',
    pattern: command(
      `dotenv(-cli)?( +-[efcvp] +[^-\\s]\\S*| +-[\\w-]+)*? +(-o|--override|--overload|--overwrite)\\b${ARGS}`,
    ),
    cure: 'remove that flag',
  },
  {
    name: 'dotenv run',
    pattern: command(`dotenv( -f \\S+)? run(?!${ARGS}--no-override)`),
    cure: 'pass it --no-override',
  },
  { name: 'dotenv with override', pattern: /dotenv_config_override=(?!false)/i, cure: 'remove that setting' },
  { name: 'godotenv -o', pattern: command(`godotenv ${ARGS}-o\\b${ARGS}`), cure: 'remove -o' },
  { name: 'source', pattern: new RegExp(String.raw`(?:^|[;&|({'"]|\bthen|\bdo)\s*(?:source|\.)\s+${FILE}`, 'm') },
  { name: 'export $(...)', pattern: command(String.raw`(export|env|eval) +"?(\$\(|\x60)${FILE}`) },
  { name: 'a shell loop', pattern: new RegExp(String.raw`\bdone\s*<\s*${FILE}`) },
  { name: "make's include", pattern: new RegExp(String.raw`^\s*-?include\s+${FILE}`, 'm') },
  { name: 'a Procfile runner', pattern: command(`(foreman|honcho|nf) (run|start)${ARGS}|heroku local${ARGS}`) },
  { name: 'pipenv', pattern: /(?<!PIPENV_DONT_LOAD_ENV=1 )\bpipenv run\b/, cure: 'set PIPENV_DONT_LOAD_ENV=1' },
];

export const IN_SOURCE: LoaderRule[] = [
  {
    name: 'load_dotenv(override=True)',
    pattern: /load_dotenv\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*override\s*=\s*(?!False)\w/,
    cure: 'remove override=True',
  },
  {
    name: 'read_env(overwrite=True)',
    pattern: /read_env\((?:[^()]|\([^()]*\))*over(write|ride)\s*=\s*(?!False)\w/,
    cure: 'remove that argument',
  },
  {
    name: 'Dotenv.overload',
    pattern: /Dotenv(::\w+)?\.(overload|overwrite)|Dotenv\.load\b.*overwrite:\s*true/,
    cure: 'use Dotenv.load',
  },
  { name: 'godotenv.Overload', pattern: /(godotenv\.Overload|gotenv\.OverLoad)\(/, cure: 'use Load' },
  {
    name: 'a mutable Dotenv',
    pattern: /Dotenv::create(Unsafe)?Mutable|[dD]otenv\)*->overload\(/,
    cure: 'use createImmutable',
  },
  { name: 'dotenv_override', pattern: /\b(dotenv|from_filename|from_path)_override\(/, cure: 'use dotenv()' },
];

const DOTENV_OVERRIDE = /\bover(ride|load)['"]?\s*:\s*(?!false)[\w!]/;
const NAMES_ENV_FILE = /['"`/]\.env(?![\w-]|\.(example|sample|template|dist|test))[\w.${}]*['"`]/;
const READS_FILE =
  /\b(readFile(Sync)?|readTextFile(Sync)?|createReadStream|Bun\.file|open|read_text|dotenv_values|File\.(read\w*|foreach|stream!)|ReadFile|os\.Open|godotenv\.Read|file_get_contents|parse_ini_file|read_to_string|source!?)\b!?\s*\(/;

/** The overriding loader in a file of source, with the offset of its call. */
export function loaderInSource(text: string): (Omit<LoaderRule, 'pattern'> & { index: number }) | undefined {
  for (const { pattern, ...rule } of IN_SOURCE) {
    const index = text.search(pattern);
    if (index >= 0) return { ...rule, index };
  }
  const override = /dotenv/i.test(text) ? text.search(DOTENV_OVERRIDE) : -1;
  if (override >= 0) return { name: 'dotenv with override: true', cure: 'remove that option', index: override };
  // Which of the two wins cannot be told from the text, so it counts as the file.
  const index = NAMES_ENV_FILE.test(text) ? text.search(READS_FILE) : -1;
  return index < 0 ? undefined : { name: 'code that reads the file itself', index };
}
