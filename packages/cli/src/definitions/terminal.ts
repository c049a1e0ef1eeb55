import type { Command } from 'commander';
import { branchOption, configOption, define, inProject } from './options.ts';

export function defineTerminalCommands(program: Command): void {
  define(program, 'ui', 'Show services, their output and what is wrong, full screen', ['pd ui', 'pd up --ui'])
    .addOption(configOption())
    .addOption(branchOption())
    .action(async (options) => (await import('../commands/ui.ts')).ui(options));

  define(program, 'attach <service>', "Show a service's terminal and type into it; Ctrl-A detaches", ['pd attach web'])
    .option('-y, --yes', 'restart it with a terminal, if it has none, without asking')
    .addOption(configOption())
    .addOption(branchOption())
    .action(async (service, options) => (await import('../commands/attach.ts')).attach(service, options));

  inProject(
    define(program, 'send <service> [text...]', "Type a line into a service's terminal; with no text, from stdin", [
      'pd send migrate yes',
      'pd send mobile r --no-enter',
      'pd send vault < passphrase.txt',
    ]),
  )
    .option('--no-enter', 'do not press Enter after it')
    .action(async (service, words, options) => (await import('../commands/send.ts')).send(service, words, options));
}
