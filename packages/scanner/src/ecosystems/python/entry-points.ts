import { shellQuote } from '@port-daddy/system';
import { relative } from '../../files/paths.ts';
import type { Repository } from '../../files/repository.ts';
import type { Program } from '../../model.ts';
import { writtenCommand } from '../../source/instructions.ts';
import { findInSource } from '../../source/source-files.ts';
import { newProgram, sharedWith } from '../program.ts';

/** `fastapi dev` finds the application's package by itself, and tells it that this is development. */
export function useFastapiCommand(repo: Repository, program: Program): void {
  const written = writtenCommand(repo, program.dir, /\bfastapi (dev|run.*--reload)\b/);
  const [file] = program.sources();
  if (!written || !file || program.cmd.includes('--factory')) return;
  program.cmd = program.cmd.replace(
    /uvicorn .*/,
    () => `fastapi dev ${shellQuote(relative(program.dir, file))} --port \${PORT}`,
  );
  program.evidence.push({ file: written.file, finding: 'starts it with fastapi dev' });
}

/** A Celery worker with the queues that the repository gives it, and the scheduler if there is one. */
export function celeryPrograms(repo: Repository, worker: Program): Program[] {
  const start = worker.cmd.replace(/ worker .*/, '');
  const queues = writtenCommand(repo, worker.dir, /celery\b.*\bworker\b.*\s(-Q|--queues)/)?.line.match(
    /\s(?:-Q|--queues)[ =]["']?([\w.,-]+)/,
  )?.[1];
  if (queues) worker.cmd += ` --queues ${queues}`;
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
