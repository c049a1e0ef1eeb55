import { type Command, Option } from 'commander';
import { define, inProject, selecting } from './options.ts';

export function defineLifecycleCommands(program: Command): void {
  selecting(
    define(program, 'up [services...]', 'Start services and what they need, then stream logs', [
      'pd up',
      'pd up --ui',
      'pd up web -d',
      'pd up --tag payments --eager',
      'pd up --lazy',
    ]),
  )
    .option('-d, --detach', 'return once everything is healthy or has failed; --json implies it')
    .option('--eager', 'start each service as soon as its own needs are healthy')
    .option('--lazy', 'start each HTTP service only when its name is first opened')
    .option('--no-lazy', 'also start the services that the config calls lazy')
    .addOption(new Option('--ui', 'show the full-screen view in place of the stream').conflicts(['detach', 'json']))
    .action(async (names, options) =>
      options.ui
        ? (await import('../commands/ui.ts')).upWithUi(names, options)
        : (await import('../commands/up.ts')).up(names, options),
    );

  selecting(
    define(program, 'down [services...]', 'Stop services, dependents first', [
      'pd down',
      'pd down api --cascade',
      'pd down --all',
    ]),
  )
    .option('--cascade', 'also stop what depends on them')
    .option('-a, --all', 'stop every stack')
    .option('--force', 'SIGKILL at once')
    .action(async (names, options) => (await import('../commands/down.ts')).down(names, options));

  selecting(
    define(program, 'restart [services...]', 'Restart services; with no name, only the daemon', [
      'pd restart api',
      'pd restart api --cascade',
      'pd restart --stack',
    ]),
  )
    .option('--cascade', 'also restart what depends on them')
    .option('--stack', 'restart every running service of this stack')
    .option('--daemon', 'restart the daemon and leave services running')
    .action(async (names, options) => (await import('../commands/restart.ts')).restart(names, options));

  inProject(
    define(program, 'status', 'Show what runs, and what is wrong', [
      'pd status',
      'pd status --watch',
      'pd status --all --json',
    ]),
  )
    .option('-a, --all', 'show the daemon and every stack')
    .option('-w, --watch', 'keep it up to date')
    .action(async (options) => (await import('../commands/status.ts')).status(options));
}
