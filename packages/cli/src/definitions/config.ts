import { type Command, Option } from 'commander';
import { branchOption, configOption, define, jsonOption, serviceOption, tagOption } from './options.ts';

export function defineStackCommands(program: Command): void {
  program.commandsGroup('Set up a stack:');

  define(program, 'validate', 'Check the config and its overrides', [
    'pd validate',
    'pd validate --branch feature/search',
  ])
    .addOption(configOption())
    .addOption(branchOption())
    .addOption(jsonOption())
    .action(async (options) => (await import('../commands/validate.ts')).validate(options));

  define(program, 'plan [services...]', 'Show start waves and ports', [
    'pd plan',
    'pd plan --service web',
    'pd plan --format mermaid',
  ])
    .addOption(serviceOption())
    .addOption(tagOption())
    .addOption(new Option('--format <format>', 'print the graph').choices(['mermaid', 'dot']).conflicts('json'))
    .addOption(configOption())
    .addOption(branchOption())
    .addOption(jsonOption())
    .action(async (names, options) => (await import('../commands/plan.ts')).plan(names, options));
}
