import { shellQuote } from '@port-daddy/system';
import { environmentOf, isOlder } from '../ecosystems/python/environment.ts';
import { pythonCode, rootsOf, withImported } from '../ecosystems/python/imports.ts';
import { plainArguments, toldFirst } from '../ecosystems/python/told.ts';
import { firstFound } from '../files/data.ts';
import { basename, isWithin, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Program } from '../model/program.ts';
import { findInSource } from '../source/source-files.ts';
import { connectsFrom, databaseFile, flaskCommand, SEED_NAME, scriptStep, whyNotUnasked } from './python-steps.ts';
import type { SchemaTool, Step } from './schema-tool.ts';

const MAKES_TABLES =
  /^((init|initialize|create|setup|make)[_-]?(db|database|tables?|schema)|(db|database)[_-]?(init|create|setup)|migrate)$/;
const USUAL_SEED = /^(initial_data|seed|seed_(db|data))$/;
const RUNS_BY_ITSELF = /__main__|^(with .*app_context|\w[\w.]*\(.*\)$)/m;

/** The scripts with such a name that the repository runs, or tells people to. */
function toldScript(repo: Repository, app: Program, name: RegExp): Step | undefined {
  const pattern = /\b(?:python[\d.]*(?:\.exe)?|uv run) +(?:-m +([\w.]+)|([\w./-]+)\.py)(.*)/;
  return toldFirst(repo, app.dir, pattern, ([module = '', path = '', rest = '']) => {
    const written = `${path || module.replaceAll('.', '/')}.py`;
    const file = firstFound([...rootsOf(app), '.'], (root) => repo.first(root, written));
    const words = plainArguments(rest);
    if (!file || !isWithin(file, app.dir) || words === undefined) return undefined;
    // A script with commands of its own, as in `manage.py seed`.
    const isCommand = /^(manage|cli)\.py$/.test(basename(file)) && app.framework.id !== 'django';
    const word = isCommand ? words.trim() : basename(file, '.py');
    if (!name.test(word)) return undefined;
    const step = scriptStep(repo, app, file, words);
    return isCommand ? { ...step, extra: whyNotUnasked(app, commandSource(repo, [file], word)?.source ?? '') } : step;
  });
}

/** The function behind a command of a Click or Flask command line. */
function commandSource(repo: Repository, files: string[], name: string) {
  const word = name.replace(/[^a-z\d]/gi, '[_-]');
  const start = `command\\((?:name *= *)?["']${word}["'].*\\n(?:.*\\n)*? *(?:async )?def |def (?:cmd_)?${word}(?:_command)?\\(`;
  const found = findInSource(repo, files, new RegExp(`(?:${start}).*\\n(?:(?:[ \\t)].*)?\\n)*`));
  return found && { file: found.file, source: found.match[0] };
}

function toldFlaskCommand(repo: Repository, app: Program, name: RegExp): Step | undefined {
  if (app.framework.id !== 'flask') return undefined;
  return toldFirst(repo, app.dir, /\bflask +(?:(?:--app|-A)[ =]\S+ +)?([\w-]+)(.*)/, ([command = '', rest = '']) => {
    const found = name.test(command) && commandSource(repo, app.sources(), command);
    if (!found) return undefined;
    const words = plainArguments(rest);
    // Such a command is mostly a thin shell around a function of its file.
    const source = found.source + (/\.sql["']/.test(repo.text(found.file)) ? 'DROP TABLE' : '');
    return {
      file: found.file,
      cmd: `${flaskCommand(app)} ${command}${words ?? ''}`,
      connects: connectsFrom(repo, app, [found.file, ...app.sources().slice(0, 1)]),
      extra: words === undefined ? `it takes arguments:${rest}` : whyNotUnasked(app, source),
    };
  });
}

function usualScript(repo: Repository, app: Program, name: RegExp): Step | undefined {
  const files = [...app.sources(), ...repo.filesIn(join(app.dir, 'scripts'), /\.py$/)];
  const file = files.find(
    (source) => name.test(basename(source, '.py')) && RUNS_BY_ITSELF.test(pythonCode(repo, source)),
  );
  return file ? scriptStep(repo, app, file) : undefined;
}

/** Whether the application makes its tables whenever it starts. */
export function makesOwnTables(repo: Repository, app: Program): boolean {
  const [entry = ''] = app.sources();
  const runsMain = app.cmd.endsWith(basename(entry));
  return withImported(repo, rootsOf(app), [entry]).some((file) => {
    const source = pythonCode(repo, file).replace(/^ *@.*command\(.*\n(?:.*\n)*? *def .*\n(?:(?: .*)?\n)*/gm, '');
    const atStart = file === entry && runsMain ? source : source.replace(/^if __name__[\s\S]*/m, '');
    return /\.create_all\b/.test(atStart) && !SEED_NAME.test(basename(file, '.py'));
  });
}

/** Flask-SQLAlchemy's own way to make the tables that are missing, for an application that has no other. */
function createAll(repo: Repository, app: Program): Step | undefined {
  const [file] = app.sources();
  const [module, name] = app.target?.split(':') ?? [];
  if (!file || app.framework.id !== 'flask' || !findInSource(repo, app.sources(), /\bSQLAlchemy\(/)) return undefined;
  const source = pythonCode(repo, file);
  if (new RegExp(`^def ${name}\\((?![^)]*=|\\))`, 'm').test(source)) return undefined;
  const made = new RegExp(`^def ${name}\\(`, 'm').test(source) ? `app = ${name}(); ` : '';
  const object = made ? 'app' : name;
  const holder = isOlder(repo, environmentOf(repo, app.dir), 'flask-sqlalchemy', '3') ? '.db' : '';
  const script = `from ${module} import ${name}; ${made}${object}.app_context().push(); ${object}.extensions["sqlalchemy"]${holder}.create_all()`;
  const connects = connectsFrom(repo, app, [file]);
  return {
    file,
    finding: 'has models, and nothing makes their tables',
    cmd: `${app.interpreter} -c ${shellQuote(script)}`,
    inputs: ['**/models.py', '**/models/*.py'],
    outputs: databaseFile(repo, app, connects),
    connects,
  };
}

function migration(repo: Repository, app: Program): Step | undefined {
  const told = toldFlaskCommand(repo, app, MAKES_TABLES) ?? toldScript(repo, app, MAKES_TABLES);
  const own = told ?? (makesOwnTables(repo, app) ? undefined : usualScript(repo, app, MAKES_TABLES));
  const script = own && { ...own, once: true };
  if (script && !script.extra) return script;
  return (makesOwnTables(repo, app) ? undefined : createAll(repo, app)) ?? script;
}

/** The scripts and commands with which a Python application makes or fills its own tables. */
export const pythonScripts: SchemaTool = {
  id: 'python-scripts',
  inApplication(repo, app) {
    if (!app.interpreter || app.framework.id === 'django') return undefined;
    const migrate = migration(repo, app);
    const seed =
      toldFlaskCommand(repo, app, SEED_NAME) ?? toldScript(repo, app, SEED_NAME) ?? usualScript(repo, app, USUAL_SEED);
    return migrate || seed
      ? { ...(migrate && { migrate: () => migrate }), ...(seed && { seed: () => seed }) }
      : undefined;
  },
};
