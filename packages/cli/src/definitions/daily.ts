import { type Command, Option } from 'commander';
import { branchOption, configOption, define, inProject, jsonOption, selecting, wholeNumber } from './options.ts';

export function defineDailyCommands(program: Command): void {
  selecting(
    define(program, 'logs [services...]', 'Show logs, merged by time', [
      'pd logs api -f',
      'pd logs -n 50 --timestamps',
      "pd logs --since 10m --grep 'error|warn'",
    ]),
  )
    .option('-f, --follow', 'keep printing new lines')
    .option('-n, --lines <count>', 'only the last lines', wholeNumber)
    .option('--head [count]', 'only the first lines (default: 10)')
    .option('--since <time>', 'only lines since a span ago (10m) or a time (2026-01-31T14:00)')
    .option('--grep <pattern>', 'only lines that match this regular expression')
    .option('--timestamps', 'show when each line was written')
    .addOption(new Option('--flush', 'delete the stored logs').conflicts(['follow', 'lines', 'head', 'since', 'grep']))
    .action(async (names, options) => (await import('../commands/logs.ts')).logs(names, options));

  inProject(define(program, 'info <service>', "Show a service's command, usage and last exit", ['pd info api'])).action(
    async (service, options) => (await import('../commands/info.ts')).info(service, options),
  );

  inProject(
    define(program, 'health <id>', 'Check a service now; exit 0 only if healthy', [
      'pd health api',
      'pd health shop:api',
    ]),
  ).action(async (id, options) => (await import('../commands/health.ts')).health(id, options));

  inProject(
    define(program, 'env [service]', 'Print the variables of the stack or of a service', [
      'eval "$(pd env)"',
      'pd env api --format dotenv',
    ]),
  )
    .addOption(
      new Option('--format <format>', 'how to print them').choices(['shell', 'dotenv', 'json']).default('shell'),
    )
    .option('--write <file>', 'merge them into a dotenv file, or a JSON file if its name ends in .json')
    .action(async (service, options) => (await import('../commands/env.ts')).env(service, options));

  define(program, 'exec <command...>', "Run a command with the stack's variables", [
    'pd exec --up -- npm test',
    `pd exec -- sh -c 'psql "$URL_postgres"'`,
  ])
    .usage('[options] -- <command...>')
    .option('-s, --service <name>', "use this service's variables; with --up, start only it and what it needs")
    .option('--up', 'start the stack first, and afterwards stop what that started')
    .option('--eager', 'with --up: start each service as soon as its own needs are healthy')
    .addOption(configOption())
    .addOption(branchOption())
    .passThroughOptions()
    .action(async (command, options) => (await import('../commands/exec.ts')).exec(command, options));

  inProject(define(program, 'open <service>', 'Open a service in the browser', ['pd open web'])).action(
    async (service, options) => (await import('../commands/open.ts')).open(service, options),
  );

  define(program, 'dashboard', 'Open the web dashboard: graph, services, logs and start-up times', [
    'pd dashboard',
    'pd dashboard --no-open',
  ])
    .option('--no-open', 'print a link instead of opening a browser')
    .addOption(configOption())
    .addOption(jsonOption())
    .action(async (options) => (await import('../commands/dashboard.ts')).dashboard(options));

  selecting(
    define(program, 'reset [services...]', 'Delete the stored data of presets, after asking', [
      'pd reset postgres',
      'pd reset --yes',
    ]),
  )
    .option('-y, --yes', 'do not ask')
    .action(async (names, options) => (await import('../commands/reset.ts')).reset(names, options));
}
