import { buildInfo } from '@port-daddy/system';
import { Command, CommanderError } from 'commander';
import { defineConfigCommands } from './definitions/config.ts';
import { defineCoordinationCommands } from './definitions/coordination.ts';
import { defineDaemonCommands } from './definitions/daemon.ts';
import { defineDailyCommands } from './definitions/daily.ts';
import { defineLifecycleCommands } from './definitions/lifecycle.ts';
import { definePortCommands } from './definitions/ports.ts';
import { defineScanCommand } from './definitions/scan.ts';
import { defineSetupCommands } from './definitions/setup.ts';
import { defineTerminalCommands } from './definitions/terminal.ts';
import { reportFailure } from './failure.ts';

const WINDOWS_MESSAGE = 'Port Daddy does not run on native Windows. Run it inside WSL: wsl --install';

export async function runProgram(argv: string[]): Promise<void> {
  const program = new Command('pd')
    .description("Runs a monorepo's services in dependency order, on stable ports, and leaves nothing behind.")
    .version(buildInfo().version, '-v, --version', 'print the version')
    .addHelpText(
      'after',
      '\nExamples:\n  pd up            scan if need be, start everything, stream logs\n  pd up --help     the options of one command',
    )
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .exitOverride()
    .showHelpAfterError('Add --help for usage and examples.')
    .enablePositionalOptions();
  defineLifecycleCommands(program.commandsGroup('Run a stack:'));
  defineScanCommand(program.commandsGroup('Set one up:'));
  defineConfigCommands(program);
  defineDailyCommands(program.commandsGroup('Work with it:'));
  defineTerminalCommands(program);
  definePortCommands(program.commandsGroup('Ports outside a stack:'));
  defineCoordinationCommands(program.commandsGroup('Coordinate scripts and agents:'));
  defineDaemonCommands(program.commandsGroup('Port Daddy itself:'));
  defineSetupCommands(program);
  program.helpCommand('help [command]', 'Show the options and examples of a command');
  // A reader such as `head` may leave early. Commands that must then wind up listen for it themselves.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  try {
    if (process.platform === 'win32') throw new Error(WINDOWS_MESSAGE);
    if (argv.length <= 2) program.help();
    await program.parseAsync(argv);
  } catch (error) {
    const ownArguments = argv.includes('--') ? argv.slice(0, argv.indexOf('--')) : argv;
    if (error instanceof CommanderError && error.exitCode === 0) return;
    process.exitCode = reportFailure(error, ownArguments.includes('--json'));
  }
}
