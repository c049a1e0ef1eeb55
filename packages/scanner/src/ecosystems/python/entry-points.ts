import { shellQuote } from '@port-daddy/system';
import { at, keys } from '../../files/data.ts';
import { relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { revised } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { writtenCommand } from '../../source/instructions.ts';
import { onFixedPort, steeredFromSource } from '../../source/port-in-source.ts';
import { toolCommand } from './environment.ts';
import { LISTENS } from './frameworks.ts';
import { pythonCode } from './imports.ts';
import { toldFirst } from './told.ts';

const MAIN_BLOCK = /^if __name__ *== *["']__main__["'] *:[\s\S]*/m;
const PREPARES_DATA = /\b(create_all|(init|create|setup|seed|populate)\w*(db|database|tables?|data|schema|admin)\w*)\(/;

/** `fastapi dev` finds the application's package by itself, and tells it that this is development. */
function fastapiCommand(repo: Repository, program: Program, file: string): Program | undefined {
  const written = writtenCommand(repo, program.dir, /\bfastapi (dev|run.*--reload)\b/);
  if (!written || program.cmd.includes('--factory')) return undefined;
  const path = shellQuote(relative(program.cwd ?? program.dir, file));
  return revised(program, {
    cmd: `${program.interpreter} -m fastapi dev ${path} --port \${PORT}`,
    evidence: [{ file: written.file, finding: 'starts it with fastapi dev' }],
  });
}

/** Litestar's command line, under the name that the project installs it by, if it has one. */
export function litestarCommand(repo: Repository, program: Program): string {
  const scripts = keys(at(repo.toml(repo.first(program.dir, 'pyproject.toml')), 'project', 'scripts'));
  const own = toldFirst(repo, program.dir, /(\S+) (?:run|database upgrade)$/, ([name = '']) =>
    scripts.includes(name) ? name : undefined,
  );
  return toolCommand(program, own ?? `litestar --app ${program.target}`);
}

/** A server that imports the module would skip what its main block does to the database. */
function mainBlock(repo: Repository, program: Program, file: string): Program | undefined {
  const source = pythonCode(repo, file);
  const block = source.match(MAIN_BLOCK)?.[0] ?? '';
  if (!PREPARES_DATA.test(block) || !/\.run\(/.test(block) || /^from \./m.test(source)) return undefined;
  const cwd = program.cwd ?? program.dir;
  const script = revised(program, {
    cmd: `${program.interpreter} ${shellQuote(relative(cwd, file))}`,
    env: relative(cwd, file).includes('/') ? { PYTHONPATH: program.env.PYTHONPATH ?? '.' } : {},
    evidence: [{ file, finding: 'prepares its database only when run as a script' }],
  });
  const usual = program.framework.id === 'flask' ? 5000 : 8000;
  if (!/\bport\b/i.test(block)) return onFixedPort(script, usual, file);
  return steeredFromSource(repo, script, LISTENS);
}

/** Starts an application as its repository does, where that differs from the framework's usual command. */
export function withOwnCommand(repo: Repository, program: Program): Program {
  const [file] = program.sources();
  const { id, type } = program.framework;
  if (!file || type === 'worker') return program;
  const litestar = id === 'litestar' && litestarCommand(repo, program);
  if (litestar && !litestar.includes('--app')) return revised(program, { cmd: `${litestar} run --port \${PORT}` });
  return (
    mainBlock(repo, program, file) ?? (id === 'fastapi' ? fastapiCommand(repo, program, file) : undefined) ?? program
  );
}
