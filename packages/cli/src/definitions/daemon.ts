import { Argument, type Command } from 'commander';
import { define, jsonOption } from './options.ts';

const load = () => import('../commands/daemon.ts');

export function defineDaemonCommands(program: Command): void {
  // Both accept a name only to point to `pd up` and `pd down`.
  define(program, 'start', 'Start the daemon; other commands do so by themselves', ['pd start'])
    .addOption(jsonOption())
    .allowExcessArguments()
    .action(async (options, command) => (await load()).startDaemon(command.args, options));

  define(program, 'stop', 'Stop every stack, the daemon and PM2', ['pd stop'])
    .addOption(jsonOption())
    .allowExcessArguments()
    .action(async (options, command) => (await load()).stopDaemon(command.args, options));

  define(program, 'https', 'Serve the names under .localhost over HTTPS too', [
    'pd https on',
    'pd https',
    'pd https off',
  ])
    .addArgument(
      new Argument('[state]', 'without it, show the state and how to trust the authority').choices(['on', 'off']),
    )
    .addOption(jsonOption())
    .action(async (state, options) => (await import('../commands/https.ts')).https(state, options));

  define(program, 'version', 'Show the versions of this command and of the daemon', ['pd version'])
    .addOption(jsonOption())
    .action(async (options) => (await load()).version(options));
}
