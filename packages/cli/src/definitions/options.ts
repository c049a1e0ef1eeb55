import { type Command, InvalidArgumentError, Option } from 'commander';

export interface ProjectOptions {
  config?: string;
  branch?: string;
  json?: boolean;
}

export interface SelectionOptions {
  service?: string[];
  tag?: string[];
}

/** Adds a command whose help ends with examples. Its action imports its code, so that `pd` loads only what it runs. */
export function define(parent: Command, usage: string, summary: string, examples: string[]): Command {
  return parent
    .command(usage)
    .description(summary)
    .addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}

export const collect = (value: string, earlier: string[] = []) => [...earlier, ...value.split(',').filter(Boolean)];

export const jsonOption = () => new Option('--json', 'print JSON and nothing else on stdout');
export const configOption = () => new Option('-c, --config <file>', 'use this config instead of searching for one');
export const branchOption = () =>
  new Option('--branch <name>', "apply this branch's override (default: the current branch)");
const serviceOption = () => new Option('-s, --service <name>', 'select a service; repeatable').argParser(collect);
const tagOption = () =>
  new Option('-t, --tag <tag>', 'select the services with this tag; repeatable').argParser(collect);

/** Joins the services named as arguments with those named by options. */
export function selectionOf(names: string[], { service = [], tag = [] }: SelectionOptions) {
  return { services: [...names, ...service], tags: tag };
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Give a whole number, 0 or more.');
  return Number(text);
}

/** Adds the options that name a stack, and --json. */
export function inProject(command: Command): Command {
  return command.addOption(configOption()).addOption(branchOption()).addOption(jsonOption());
}

/** Adds the options that select services, and those of `inProject`. */
export function selecting(command: Command): Command {
  return inProject(command.addOption(serviceOption()).addOption(tagOption()));
}
