import { shellQuote } from '@port-daddy/system';
import { at, list, type Table, table, text, texts } from '../files/data.ts';
import { escapeDollars } from '../files/interpolate.ts';
import { basename, dirname, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Entry } from './entry.ts';
import { staticExports, UNKNOWN } from './static-javascript.ts';

const INTERPRETERS: Record<string, string> = {
  js: 'node',
  mjs: 'node',
  cjs: 'node',
  ts: 'bun',
  py: 'python3',
  rb: 'ruby',
  php: 'php',
  sh: 'bash',
  pl: 'perl',
};
const BUILT = /(^|[\s/])(dist|build|\.output|\.next|target)\/|\bnext(\S*)? start\b|\bstart:prod|\bpreview\b/;

/** Its texts are spelt as `env` values. */
function appsIn(repo: Repository, file: string): unknown[] | undefined {
  const escaped = (value: unknown) =>
    JSON.parse(JSON.stringify(value ?? null), (_, part) => (typeof part === 'string' ? escapeDollars(part) : part));
  let exported: unknown;
  try {
    // PM2 reads its JSON as JavaScript, with bare keys and comments.
    const source = file.endsWith('.json') ? `module.exports = ${repo.text(file)}` : repo.text(file);
    exported = /\.ya?ml$/.test(file) ? escaped(repo.yaml(file)[0]) : staticExports(source);
  } catch {
    return undefined;
  }
  const apps = at(exported, 'apps') ?? at(exported, 'pm2') ?? exported;
  return apps === UNKNOWN ? undefined : list(apps);
}

function commandOf(app: Table): string | undefined {
  const { script, args, interpreter = app.exec_interpreter, node_args: flags = app.interpreter_args } = app;
  if ([script, args, interpreter, flags, app.cwd].flat().includes(UNKNOWN) || !text(script)) return undefined;
  const quote = (word: string) => (word.includes('${') ? `"${word}"` : shellQuote(word.replaceAll('$$', '$')));
  const words = (value: unknown) =>
    Array.isArray(value) ? texts(value).map(quote) : texts(value).map((line) => line.replaceAll('$$', '$'));
  const file = text(script);
  // With a space in it, PM2 hands the script to a shell.
  if (/\s/.test(file)) return [file.replaceAll('$$', '$'), ...words(args)].join(' ');
  const runtime =
    interpreter === 'none'
      ? ''
      : text(interpreter) ||
        INTERPRETERS[file.split('.').at(-1) ?? ''] ||
        (/node_modules\/(?!\.bin)|^(\.\/)?bin\/www$/.test(file) ? 'node' : '');
  return [...(runtime ? [runtime, ...words(flags)] : []), quote(file), ...words(args)].join(' ');
}

/** The applications of a PM2 ecosystem file. */
export function pm2Entries(repo: Repository, file: string): Entry[] {
  const apps = appsIn(repo, file);
  const isSurelyPm2 = /ecosystem|pm2/.test(basename(file));
  if (!apps && isSurelyPm2) repo.leaveOut(file, `${file}, whose applications cannot be read without running it`);
  const scripts = table(repo.json(join(dirname(file), 'package.json')).scripts);
  const deploys =
    Boolean(scripts.dev) &&
    !/pm2/.test(text(scripts.dev)) &&
    Object.values(scripts).some((script) => /pm2/.test(text(script)));
  return (apps ?? []).flatMap((value, index): Entry[] => {
    const app = table(value);
    const name = text(app.name) || basename(text(app.script)).replace(/\.\w+$/, '') || `number ${index + 1}`;
    const cmd = commandOf(app);
    if (!cmd) {
      if (isSurelyPm2 || app.script)
        repo.leaveOut(file, `the application ${name}, whose command cannot be read without running the file`);
      return [];
    }
    const variables = Object.entries({ ...table(app.env), ...table(app.env_development ?? app.env_dev) });
    for (const [key] of variables.filter(([, variable]) => variable === UNKNOWN))
      repo.leaveOut(file, `the variable ${key} of ${name}`);
    if (Number(app.instances ?? 1) !== 1) repo.leaveOut(file, `all instances of ${name} but one`);
    if (app.cron_restart) repo.leaveOut(file, `the schedule of ${name}`);
    const env = Object.fromEntries(
      variables.filter(([, variable]) => variable !== UNKNOWN).map(([key, variable]) => [key, text(variable)]),
    );
    const folder = text(app.cwd);
    const watched = app.watch === true ? ['**'] : texts(app.watch).filter((path) => path !== 'false');
    return [
      {
        ...{ name, file, cmd, env, needs: [] },
        cwd: folder.startsWith('/') ? folder : join(dirname(file), folder || '.'),
        extra: app.autostart === false || app.cron_restart ? `${file} does not keep it running` : undefined,
        forProduction: deploys || folder.startsWith('/') || env.NODE_ENV === 'production' || BUILT.test(cmd),
        fields: {
          restart: app.autorestart === false ? 'no' : undefined,
          stopSignal: 'SIGINT',
          stopTimeout: Number(app.kill_timeout) / 1000 || undefined,
          watch: watched.length > 0 ? [...watched, ...texts(app.ignore_watch).map((path) => `!${path}`)] : undefined,
          tags: app.namespace ? texts(app.namespace) : undefined,
        },
      },
    ];
  });
}
