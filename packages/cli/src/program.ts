import { Command, CommanderError } from 'commander';
import { defineStackCommands } from './definitions/stack.ts';
import { reportFailure } from './failure.ts';

const WINDOWS_MESSAGE = 'Port Daddy does not run on native Windows. Run it inside WSL: wsl --install';

export async function runProgram(argv: string[]): Promise<void> {
  const program = new Command('pd')
    .description("Runs a monorepo's services in dependency order, on stable ports, and leaves nothing behind.")
    .exitOverride()
    .showHelpAfterError('Add --help for usage and examples.')
    .enablePositionalOptions();
  defineStackCommands(program);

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
