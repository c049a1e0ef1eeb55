import { type Demand, demandsIn } from '@port-daddy/env-files';
import { captures, remembered, unique } from '../files/data.ts';
import type { Repository } from '../files/repository.ts';
import type { Setting } from '../model/setting.ts';
import { developmentCode } from './source-files.ts';

const NAME = '([A-Z][A-Z0-9_]+)';
const QUOTED = `["'\`]${NAME}["'\`]`;
/** Unlike the wider search of `variablesIn`, these are sure to be about the environment. */
const READ = new RegExp(
  [
    `\\b(?:env|ENV)[?!]?\\.${NAME}\\b`,
    `\\b(?:env|ENV|environ)\\[${QUOTED}`,
    `(?:\\b\\w*(?:[eE]nv|ENV)\\w*(?:(?:\\.|::)\\w+)?|\\b(?:\\w*[cC]onfig\\w*|cfg|viper)(?:\\.[gG]et\\w*)?)!?(?:<[\\w |]+>)?\\(\\s*${QUOTED}`,
    `^\\s*${NAME}: *(?:z|v|Joi|joi|yup|Type|Env\\.schema)\\s*\\.`,
    `^\\s*${NAME}: *(?:str|num|url|port)\\(`,
  ].join('|'),
  'gm',
);
const TAKEN_APART = /\{([^{}]{1,2000})\}\s*(?:=\s*(?:process|Bun|import\.meta)\.env\b|from ["']\$env\/static)/g;

const readsIn = remembered((repo: Repository, file): string[] => {
  if (!/env|config|viper/i.test(repo.text(file))) return [];
  const source = developmentCode(repo, file);
  const taken = captures(source, TAKEN_APART).flatMap((names) =>
    captures(names, new RegExp(`(?:^|,)\\s*${NAME}\\b`, 'g')),
  );
  return [...captures(source, READ), ...taken];
});

export interface Read extends Demand {
  /** The first that reads it. */
  file: string;
}

/** The variables that these files surely read, with what they ask of each. `declared` are known to be read already. */
export function environmentOf(
  repo: Repository,
  files: readonly string[],
  declared: readonly Setting[],
): Map<string, Read> {
  const firstReader = new Map<string, string>();
  const found = [
    ...declared.flatMap(({ variable, file }) => (variable ? [[variable, file] as const] : [])),
    ...files.flatMap((file) => readsIn(repo, file).map((name) => [name, file] as const)),
  ];
  for (const [name, file] of found) if (!firstReader.has(name)) firstReader.set(name, file);
  const sources = unique(found.map(([, file]) => file)).map((file) => ({ file, text: developmentCode(repo, file) }));
  const demands = demandsIn(sources, new Set(firstReader.keys()));
  return new Map([...firstReader].map(([name, file]) => [name, { ...demands.get(name), file }]));
}

/** Whether the program does not work as it should while the variable is unset. */
export const isMissed = ({ required, optional }: Read) => Boolean(required || !optional);
