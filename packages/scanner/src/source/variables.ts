import { captures, remembered } from '../files/data.ts';
import type { Repository } from '../files/repository.ts';
import { developmentCode } from './source-files.ts';

const NAME = '([A-Z]{2,}[A-Z0-9]*_\\w+|PG[A-Z]+|[A-Z]{2,}(?:HOST|PORT|USER|URL|URI))';
/** As in `env.NAME`, `getenv("NAME")` and a schema's `NAME: z.string()`. A constant of that name is none. */
const READ = new RegExp(
  `(?:(?:[eE]nv\\w*|ENV|[cC]onfig|settings)(?:\\(\\))?[?!]?\\.|["'\`])${NAME}\\b|(?<!(?:const|let|var|val) )\\b${NAME}[?!]?:`,
  'g',
);
/** In other languages this spells a constant in a template. */
const SUBSTITUTED = new RegExp(`\\$\\{?${NAME}`, 'g');
const DESTRUCTURED = /\{([^{}]{1,2000})\}\s*=\s*[\w.]*(?:env|config)\w*\b/gi;

/** The environment variables that a file reads in development. */
export const variablesIn = remembered((repo: Repository, file): string[] => {
  if (!/[A-Z]{2}[A-Z0-9]*_|PG[A-Z]|[A-Z](HOST|PORT|USER|UR[LI])/.test(repo.text(file))) return [];
  const source = developmentCode(repo, file);
  const taken = captures(source, DESTRUCTURED).flatMap((names) => captures(names, new RegExp(`\\b${NAME}\\b`, 'g')));
  return [
    ...captures(source, READ),
    ...taken,
    ...(/\.([cm]?[jt]sx?|vue|svelte)$/.test(file) ? [] : captures(source, SUBSTITUTED)),
  ];
});
