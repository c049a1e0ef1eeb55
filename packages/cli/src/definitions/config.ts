import { type Command, Option } from 'commander';
import { define, inProject, selecting } from './options.ts';

export function defineConfigCommands(program: Command): void {
  inProject(
    define(program, 'validate', 'Check the config and its overrides', [
      'pd validate',
      'pd validate --branch feature/search',
    ]),
  ).action(async (options) => (await import('../commands/validate.ts')).validate(options));

  selecting(
    define(program, 'plan [services...]', 'Show start waves and ports', [
      'pd plan',
      'pd plan --service web',
      'pd plan --format mermaid',
    ]),
  )
    .addOption(new Option('--format <format>', 'print the graph').choices(['mermaid', 'dot']).conflicts('json'))
    .action(async (names, options) => (await import('../commands/plan.ts')).plan(names, options));
}
