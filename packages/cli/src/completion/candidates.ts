import type { ServiceConfig } from '@port-daddy/config';
import { resolveHome } from '@port-daddy/system';
import type { Argument, Command, Option } from 'commander';
import { optionNamed, type Position, positionAfter } from './position.ts';

type Candidate = [word: string, description: string];
/** Paths are left to the shell, which knows how to show and quote them. */
type Completion = Candidate[] | 'files' | 'folders';

async function servicesOf({ command, values }: Position): Promise<ServiceConfig[]> {
  // Elsewhere a tag or an id is that of a claim.
  if (!optionNamed(command, '--config')) return [];
  const { loadConfig } = await import('@port-daddy/config');
  const source = { cwd: process.cwd(), env: process.env, config: values.get('config'), branch: values.get('branch') };
  return loadConfig({ ...source, pipeDeadlineMs: 0 }).then(
    ({ services }) => [...services.values()],
    () => [],
  );
}

async function fetchedNames({ operands }: Position): Promise<Candidate[]> {
  const { fetchedTools } = await import('@port-daddy/toolchain');
  const unnamed = fetchedTools(resolveHome()).filter(({ name }) => !operands.includes(name));
  return [...new Map(unnamed.map(({ name, source }) => [name, source]))];
}

/** What a value can be follows from its choices, or else from the name that the help gives it. */
async function valuesOf({ argChoices }: Argument | Option, names: string[], at: Position): Promise<Completion> {
  const isCalled = (...wanted: string[]) => names.some((name) => wanted.includes(name));
  if (argChoices) return argChoices.map((choice) => [choice, '']);
  if (isCalled('file', 'command')) return 'files';
  if (isCalled('dir')) return 'folders';
  if (isCalled('tools')) return fetchedNames(at);
  if (isCalled('tag'))
    return [...new Set((await servicesOf(at)).flatMap(({ tags }) => tags))].map((tag) => [tag, 'tag']);
  if (!isCalled('service', 'services', 'id')) return [];
  const unnamed = (await servicesOf(at)).filter(({ name }) => !at.operands.includes(name));
  return unnamed.map(({ name, kind, task }) => [name, task ? 'task' : kind]);
}

function valuesOfOption(option: Option, at: Position): Promise<Completion> {
  return valuesOf(option, [option.name(), option.flags.match(/[<[](\w+)/)?.[1] ?? ''], at);
}

async function everythingAt(at: Position, current: string): Promise<Completion> {
  const { command, operands, awaiting, literal } = at;
  const help = command.createHelp();
  if (awaiting) return valuesOfOption(awaiting, at);
  if (!literal && current.startsWith('-')) {
    const flag = current.match(/^(--[^=]+)=/)?.[1];
    if (flag === undefined)
      return help.visibleOptions(command).map(({ long, short, description }) => [long ?? short ?? '', description]);
    const option = optionNamed(command, flag);
    const values = option ? await valuesOfOption(option, at) : [];
    return typeof values === 'string' ? values : values.map(([word, description]) => [`${flag}=${word}`, description]);
  }
  if (command.commands.length > 0) {
    const wantsCommand = operands.length === 0 || operands.join(' ') === 'help';
    return wantsCommand ? help.visibleCommands(command).map((each) => [each.name(), each.description()]) : [];
  }
  const last = command.registeredArguments.at(-1);
  const argument = command.registeredArguments[operands.length] ?? (last?.variadic ? last : undefined);
  return argument ? valuesOf(argument, [argument.name()], at) : [];
}

/** Completes the last of the words after `pd`. It never asks the daemon. */
export async function complete(program: Command, words: readonly string[]): Promise<Completion> {
  const current = words.at(-1) ?? '';
  const found = await everythingAt(positionAfter(program, words.slice(0, -1)), current);
  return typeof found === 'string' ? found : found.filter(([word]) => word.startsWith(current));
}
