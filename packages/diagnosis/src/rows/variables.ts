import fs from 'node:fs';
import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { envFilesOf, exampleFor, foldersOf, placeIn, shown } from '../disk.ts';
import type { Advice, OutputRow, Scene } from '../scene.ts';

const NAME = '["\'`]?([A-Z][A-Z0-9_]{2,80})\\b["\'`]?';
const SETTINGS_ERROR = /validation errors? for \w*(?:Settings?|Config|Env)\w*$/;

function makeFrom(file: string, example: string, scene: Scene): string {
  const [to, from] = [shown(file, scene), shown(example, scene)];
  const copy = `cp ${shellQuote(from)} ${shellQuote(to)}`;
  if (scene.adHoc) return `Run: ${copy}`;
  return `Set "envFile": { "path": "${to}", "from": "${from}" } and pd makes it, or run: ${copy}`;
}

function missingVariable(scene: Scene, name: string): Advice | undefined {
  // Then the message is about its value, or about something else of that name.
  if (scene.env[name]) return undefined;
  const cause = `The variable ${name} is ${name in scene.env ? 'empty' : 'not set'}.`;
  const entry = (value: string) => new RegExp(`^(export )?${name} ?= ?${value}`);
  const files = envFilesOf(scene);
  for (const file of files) {
    if (!(name in scene.env) && placeIn(file, entry('["\']?[^\\s"\'#]'), scene)) {
      const fix = `${shown(file, scene)} has it, but is not loaded. Add { "path": "${shown(file, scene)}" } to its "envFile".`;
      return { cause, fix };
    }
    const blank = placeIn(file, entry(''), scene);
    if (blank) return { cause, fix: `Give it a value in ${blank}.` };
  }
  for (const file of foldersOf(scene).map((dir) => path.join(dir, '.env'))) {
    const example = exampleFor(file);
    const place = example && placeIn(example, entry(''), scene);
    if (!example || !place) continue;
    const fix = files.includes(file) ? `Copy ${place} into ${shown(file, scene)}.` : makeFrom(file, example, scene);
    return { cause, fix };
  }
  if (name === 'PORT') return { cause, fix: 'Remove its "noPort", so that it gets one.' };
  return {
    cause,
    fix: scene.adHoc ? `Add: -e ${name}=VALUE` : 'Set it in its "env", or in a file that its "envFile" names.',
  };
}

/** pydantic names each field on one line, and says what is wrong with it on the next. */
function missingSettings(scene: Scene): Advice | undefined {
  const { output } = scene;
  const start = output.findLastIndex((line) => SETTINGS_ERROR.test(line));
  const isMissing = (index: number) => /^\s+[Ff]ield required/.test(output[index + 1] ?? '');
  const fields = output.filter((line, index) => index > start && /^\w+$/.test(line) && isMissing(index));
  const [first, ...others] = fields.map((field) => field.toUpperCase());
  const advice = first === undefined ? undefined : missingVariable(scene, first);
  if (!advice || others.length === 0) return advice;
  return { ...advice, cause: `${advice.cause} Its settings also lack ${others.join(', ')}.` };
}

export const VARIABLE_ROWS: OutputRow[] = [
  {
    id: 'missing env file',
    symptoms: [
      /^\S*node: (\S+): not found/,
      /(?:ENOENT|[Nn]o such file|cannot open|[Cc]an't open|not found|does not exist|Failed to find|Unable to read).{0,80}?[\s'"([]((?:[\w./-]{0,200}\/)?[\w-]{0,40}\.env[\w.-]{0,40})/,
      /(?:^|[\s'"])((?:[\w./-]{0,200}\/)?[\w-]{0,40}\.env[\w.-]{0,40})['"]?(?::| file)? (?:[Nn]o such file|not found|does not exist)/,
    ],
    advise(scene, said) {
      const file = path.resolve(scene.cwd, said);
      if (fs.existsSync(file) || /^(process|meta|import\.meta)\.env/.test(said)) return undefined;
      const example = exampleFor(file);
      const fix = example ? makeFrom(file, example, scene) : `Create it: touch ${shellQuote(shown(file, scene))}`;
      return { cause: `The env file ${shown(file, scene)} does not exist.`, fix };
    },
  },
  { id: 'missing setting', symptoms: [SETTINGS_ERROR], advise: missingSettings },
  {
    id: 'missing variable',
    symptoms: [
      new RegExp(
        `(?:KeyError: |key not found: |Environment variable not found: |Set the |fetch environment variable |resolve placeholder |required property )${NAME}`,
      ),
      new RegExp(
        `(?:[Mm]issing|[Uu]ndefined|[Rr]equired|[Uu]nset|[Pp]lease (?:set|define|provide))(?: (?:the|required|env|ENV|environment|config|var|variable)s?){0,4}:? \\$?${NAME}`,
      ),
      new RegExp(
        `\\b${NAME}(?: (?:env|environment|var|variable|setting)){0,2} (?:is |was |must be |must not be )?(?:not set|not found|missing|required|undefined|unset|empty|set$|set\\b[.,]|defined|provided)`,
      ),
      new RegExp(`(?:^|\\s)${NAME} (?:is not defined|must be set)(?<!ReferenceError.{0,120})`),
      new RegExp(
        `(?:^|\\s)${NAME}: (?:parameter (?:null or )?not set|unbound variable|\\[ ?'Required'|Required|undefined$)`,
      ),
    ],
    advise: missingVariable,
  },
];
