import { isVariableName } from '@port-daddy/system';
import { parse } from 'dotenv';
import type { Repository } from '../files/repository.ts';
import type { Setting } from '../model.ts';

const EXAMPLE =
  /^(\.?env([._-](local|dev|development))?[._-](example|sample|template|dist|defaults?)([._-](local|dev|development))?|\.?(example|sample)\.env)$/;
const COMMITTED = /^\.env(\.(dev|development))?$/;
const FOR_CONTAINERS = /^\.env\.docker$/;

/** Resolves `${NAME}`, `${NAME:-default}` and `$NAME`, as compose and dotenv-expand do. */
export function interpolate(value: string, lookup: (name: string) => string | undefined): string {
  return value.replace(
    /\$\$|\$\{(\w+)(?::?([-?+])((?:\$\{[^}]*\}|[^}])*))?\}|\$([A-Za-z_]\w*)/g,
    (token, braced, operator, fallback, bare) => {
      if (token === '$$') return '$';
      return lookup(braced ?? bare) || (operator === '-' ? interpolate(fallback, lookup) : '');
    },
  );
}

export function envFileSettings(repo: Repository, file: string): Setting[] {
  const secret = !EXAMPLE.test(file.split('/').at(-1) ?? '');
  const known = new Map<string, string>();
  for (const [key, value] of Object.entries(parse(repo.text(file, { evenIfIgnored: !secret })))) {
    if (isVariableName(key)) known.set(key, interpolate(value, (name) => known.get(name)).trim());
  }
  return [...known].map(([key, value]) => ({ key, value, file, variable: key, secret }));
}

/**
 * The settings that a folder's env files describe. A pattern such as `.env*` often covers examples that are committed
 * all the same. Where there is no example, a `.env` that git does not ignore shows which variables there are.
 */
export function envSettingsIn(repo: Repository, dir: string): Setting[] {
  const examples = repo
    .entriesIn(dir, EXAMPLE)
    .sort((a, b) => Number(/dev|local/.test(b.slice(dir.length))) - Number(/dev|local/.test(a.slice(dir.length))));
  const choices = [examples, repo.filesIn(dir, COMMITTED).reverse(), repo.filesIn(dir, FOR_CONTAINERS)];
  const files = choices.find((choice) => choice.length > 0) ?? [];
  return firstOfEach(files.flatMap((file) => envFileSettings(repo, file)));
}

export function firstOfEach(settings: Setting[]): Setting[] {
  const byKey = new Map<string, Setting>();
  for (const setting of settings) if (!byKey.get(setting.key)?.value) byKey.set(setting.key, setting);
  return [...byKey.values()];
}
