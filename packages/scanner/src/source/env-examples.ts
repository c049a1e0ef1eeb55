import { expandExample } from '@port-daddy/config';
import { isVariableName } from '@port-daddy/system';
import { parse } from 'dotenv';
import { remembered } from '../files/data.ts';
import { basename, upward } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { EnvFile, Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { guideFor } from '../source/instructions.ts';

const STAGE = '([._-](local|dev|development))*';
const SAMPLE = '(example|sample|template|dist|defaults?)';
const EXAMPLE = new RegExp(
  `^(\\.?env${STAGE}[._-]${SAMPLE}${STAGE}|\\.?${SAMPLE}\\.env${STAGE}|\\.?(local|dev|development)\\.env\\.${SAMPLE})$`,
);
/** One of several to choose from, such as `env-example-relational` or `.env.postgres.example`. */
const VARIANT = new RegExp(
  `^(?!.*(test|prod|stag|e2e|deploy|\\bci\\b|\\.([cm]?[jt]s|json|md|sh|py|ya?ml)$))\\.?env([._-]${SAMPLE}[._-]\\w+|[._-]\\w+[._-]${SAMPLE})$`,
);
const FOR_WORKERS = /^\.dev\.vars[._-](example|sample|template)$/;
const COMMITTED = /^\.env(\.(dev|development))?$/;
const FOR_CONTAINERS = /^\.env\.docker$/;

export const envFileSettings = remembered((repo: Repository, file): Setting[] => {
  const secret = ![EXAMPLE, VARIANT, FOR_WORKERS].some((pattern) => pattern.test(basename(file)));
  const known = new Map<string, string>();
  for (const [key, value] of Object.entries(parse(repo.text(file, { evenIfIgnored: !secret })))) {
    if (isVariableName(key)) known.set(key, expandExample(value, (name) => known.get(name)).trim());
  }
  // A Cloudflare worker sees this file and not the environment.
  const overridable = !FOR_WORKERS.test(basename(file));
  return [...known].map(([key, value]) => ({ key, value, file, variable: overridable ? key : undefined, secret }));
});

/** The variant that the repository's own instructions name first, or else the one that fits its compose file. */
function chosenVariant(repo: Repository, dir: string): string[] {
  const variants = repo.entriesIn(dir, VARIANT);
  if (variants.length < 2) return variants;
  const instructions = guideFor(repo, dir) + repo.text(repo.first(dir, 'Dockerfile'));
  const compose = repo.text(repo.filesIn(dir, /^(docker-)?compose\.ya?ml$/)[0]);
  const rank = (file: string) => {
    const named = instructions.indexOf(basename(file));
    const fitting = envFileSettings(repo, file).filter(({ value }) => value && compose.includes(`\n  ${value}:`));
    return (/docker/.test(basename(file)) ? 2e9 : 0) + (named < 0 ? 1e9 - fitting.length : named);
  };
  return variants.sort((a, b) => rank(a) - rank(b)).slice(0, 1);
}

/** A folder's env examples, those for development first. A pattern such as `.env*` often covers ones that are committed. */
export const examplesIn = remembered((repo: Repository, dir): string[] => {
  const forDevelopment = (file: string) => Number(/dev|local/.test(basename(file)));
  const plain = repo.entriesIn(dir, EXAMPLE).sort((a, b) => forDevelopment(b) - forDevelopment(a));
  return [...(plain.length > 0 ? plain : chosenVariant(repo, dir)), ...repo.entriesIn(dir, FOR_WORKERS)];
});

/** The env files for development that git does not ignore, in the order in which frameworks load them. */
export function committedEnvFiles(repo: Repository, dir: string): string[] {
  return repo.filesIn(dir, COMMITTED);
}

/** What a folder's env files describe. Where there is no example, a committed file shows which variables there are. */
export const envSettingsIn = remembered((repo: Repository, dir): Setting[] => {
  const choices = [examplesIn(repo, dir), committedEnvFiles(repo, dir).reverse(), repo.filesIn(dir, FOR_CONTAINERS)];
  const files = choices.find((choice) => choice.length > 0) ?? [];
  return firstOfEach(files.flatMap((file) => envFileSettings(repo, file)));
});

export function firstOfEach<Kind extends Setting>(settings: Kind[]): Kind[] {
  const byKey = new Map<string, Kind>();
  for (const setting of settings) if (!byKey.get(setting.key)?.value) byKey.set(setting.key, setting);
  return [...byKey.values()];
}

/** A committed `.env.local`, where a folder has no other env file to start from. */
export function onlyLocalEnvFile(repo: Repository, dir: string): string[] {
  return envSettingsIn(repo, dir).length > 0 ? [] : repo.filesIn(dir, /^\.env\.local$/);
}

/** A program that is started with these committed env files. */
export function withEnvFiles(repo: Repository, program: Program, files: readonly string[]): Program {
  const added = files.filter((path) => repo.has(path) && !COMMITTED.test(basename(path)));
  return {
    ...program,
    envFiles: [...program.envFiles, ...added.map((path): EnvFile => ({ path, optional: true }))],
    settings: [...added.flatMap((file) => envFileSettings(repo, file)), ...program.settings],
  };
}

/** The settings of a folder's env files, then of those above it. */
export function envSettingsAround(repo: Repository, dir: string): Setting[] {
  return upward(dir).flatMap((folder) => envSettingsIn(repo, folder));
}
