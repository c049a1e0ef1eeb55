import { byId } from '@port-daddy/frameworks';
import { firstFound } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import { newProgram, sharedWith } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { writtenCommand } from '../../source/instructions.ts';
import { findInSource } from '../../source/source-files.ts';
import { toolCommand } from './environment.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { moduleFile, moduleName, rootsOf } from './imports.ts';
import { plainArguments, toldFirst } from './told.ts';

/** By package, the management command that works its queue. */
const DJANGO_WORKERS = {
  'django-rq': 'rqworker',
  'django-dramatiq': 'rundramatiq',
  'django-q': 'qcluster',
  'django-q2': 'qcluster',
  huey: 'run_huey',
};

type Worker = Partial<Program> & { file: string; cmd: string };

function djangoWorker(repo: Repository, app: Program): Worker | undefined {
  const [, command] = Object.entries(DJANGO_WORKERS).find(([name]) => app.dependencies.has(name)) ?? [];
  if (!command || app.framework.id !== 'django') return undefined;
  return toldFirst(repo, app.dir, new RegExp(`manage\\.py ${command}\\b(.*)`), ([rest = ''], file) => ({
    file,
    cmd: `${app.interpreter} ${app.target} ${command}${plainArguments(rest) ?? ''}`,
  }));
}

/** A worker whose command names a module of the application, as those of Dramatiq, arq and Taskiq do. */
function moduleWorker(repo: Repository, app: Program): Worker | undefined {
  const pattern = /(?:^|\s)((dramatiq|arq|taskiq|saq)(?: worker)?)( ([\w.]+).*)/;
  return toldFirst(repo, app.dir, pattern, ([command = '', name = '', rest = '', target = ''], file) => {
    const modules = [target, target.replace(/\.\w+$/, '')];
    const isOwn = rootsOf(app).some((root) => modules.some((module) => moduleFile(repo, root, module)));
    const words = plainArguments(rest);
    return app.dependencies.has(name) && isOwn && words ? { file, cmd: toolCommand(app, command + words) } : undefined;
  });
}

function arqWorker(repo: Repository, app: Program): Worker | undefined {
  const file = app.dependencies.has('arq') && findInSource(repo, app.sources(), /^class WorkerSettings\b/m)?.file;
  if (!file) return undefined;
  return { file, cmd: toolCommand(app, `arq ${moduleName(rootsOf(app)[0] ?? app.dir, file)}.WorkerSettings`) };
}

function rqWorker(repo: Repository, app: Program): Worker | undefined {
  if (!app.dependencies.has('rq')) return undefined;
  return toldFirst(repo, app.dir, /\brq worker\b(.*)/, ([rest = ''], file) => ({
    file,
    cmd: toolCommand(app, `rq worker${plainArguments(rest.replace(/ (-u|--url)[ =]\S+/, '')) ?? ''}`),
    settings: [{ key: 'RQ_REDIS_URL', variable: 'RQ_REDIS_URL', value: 'redis://localhost', file }],
  }));
}

/** The worker of an application whose queue is not Celery's. */
export function queueWorker(repo: Repository, app: Program): Program | undefined {
  const found = firstFound([djangoWorker, moduleWorker, arqWorker, rqWorker], (find) => find(repo, app));
  if (!found) return undefined;
  const { file, ...details } = found;
  const framework = byId(FRAMEWORKS, 'python-worker');
  return newProgram(framework, file, 'starts it', { ...sharedWith(app), cwd: app.cwd, role: 'worker', ...details });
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
      cwd: worker.cwd,
      cmd,
      role: 'beat',
      title: 'Celery beat',
    }),
  ];
}
