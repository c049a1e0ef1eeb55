import type { Command, Option } from 'commander';

/** What the finished words of a command line say about the next one. */
export interface Position {
  command: Command;
  operands: string[];
  /** The last value of each option, by its name. */
  values: Map<string, string>;
  /** The option whose value comes next. */
  awaiting?: Option;
  /** A `--` has been given. */
  literal: boolean;
}

export function optionNamed({ options }: Command, flag: string): Option | undefined {
  return options.find(({ long, short }) => flag === long || flag === short);
}

/** Commander's own parser would refuse a half-typed line, and run a whole one. */
export function positionAfter(program: Command, words: readonly string[]): Position {
  const at: Position = { command: program, operands: [], values: new Map(), literal: false };
  for (const word of words) {
    if (at.awaiting) {
      at.values.set(at.awaiting.name(), word);
      at.awaiting = undefined;
    } else if (word === '--') at.literal = true;
    else if (!at.literal && word.startsWith('-')) {
      const [, flag = word, value] = word.match(/^(--[^=]+)=(.*)$/) ?? [];
      // In a cluster such as -ds, the last letter can take a value.
      const option = optionNamed(at.command, /^-\w+$/.test(flag) ? `-${flag.at(-1)}` : flag);
      if (option && value !== undefined) at.values.set(option.name(), value);
      else if (option?.required) at.awaiting = option;
    } else {
      const child = at.command.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
      if (child && at.operands.length === 0) at.command = child;
      else at.operands.push(word);
    }
  }
  return at;
}
