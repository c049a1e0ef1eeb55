import { shellQuote } from '@port-daddy/system';
import { relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram, revised, sharedWith } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { writtenCommand } from '../../source/instructions.ts';
import { findInSource } from '../../source/source-files.ts';

/** `fastapi dev` finds the application's package by itself, and tells it that this is development. */
export function withFastapiCommand(repo: Repository, program: Program): Program {
  const written = writtenCommand(repo, program.dir, /\bfastapi (dev|run.*--reload)\b/);
  const [file] = program.sources();
  if (!written || !file || program.cmd.includes('--factory')) return program;
  return revised(program, {
    cmd: `${program.interpreter} -m fastapi dev ${shellQuote(relative(program.dir, file))} --port \${PORT}`,
    evidence: [{ file: written.file, finding: 'starts it with fastapi dev' }],
  });
}

/** A Celery worker with the queues that the repository gives it, and the scheduler if there is one. */
export function celeryPrograms(repo: Repository, plain: Program): Program[] {
  const start = `${plain.interpreter} -m celery -A ${plain.target}`;
  const queues = writtenCommand(repo, plain.dir, /celery\b.*\bworker\b.*\s(-Q|--queues)/)?.line.match(
    /\s(?:-Q|--queues)[ =]["']?([\w.,-]+)/,
  )?.[1];
  const worker = queues ? { ...plain, cmd: `${plain.cmd} --queues ${queues}` } : plain;
  const written = writtenCommand(repo, worker.dir, /\bcelery\b.*\s(beat|-B|--beat)\b/);
  const file = written?.file ?? findInSource(repo, worker.sources(), /beat_schedule\b|BEAT_SCHEDULE\b/)?.file;
  if (!file) return [worker];
  const scheduler = written?.line.match(/\s(?:-S|--scheduler)[ =]([\w.:]+)/)?.[1];
  // Its default state file would show in git status.
  const cmd = `${start} beat --loglevel INFO ${scheduler ? `--scheduler ${scheduler}` : '--schedule "${TMPDIR:-/tmp}/celerybeat-$PORTDADDY_PROJECT-$$"'}`;
  return [
    worker,
    newProgram(worker.framework, file, 'has a schedule', {
      ...sharedWith(worker),
      cmd,
      role: 'beat',
      title: 'Celery beat',
    }),
  ];
}
