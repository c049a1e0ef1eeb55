import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import type { Call } from './call.ts';
import { doubt } from './doubt.ts';
import type { Manager } from './manager.ts';
import { isRecord, type PackageJson } from './project.ts';

export type Variables = Record<string, string>;

const FEW_FIELDS = ['name', 'version', 'config', 'engines', 'bin'];
const HIDDEN_BY_YARN = ['readme', 'notice', 'licenseText', 'activationEvents', 'contributes'];

/** npm and Yarn spell out a `bin` that is one path. */
function binOf({ name, bin, directories }: PackageJson): unknown {
  if (isRecord(directories) && directories.bin) doubt('its package.json has "directories.bin"');
  if (bin === undefined) return undefined;
  const entries = isRecord(bin) ? Object.entries(bin) : [[typeof name === 'string' && path.basename(name), bin]];
  return Object.fromEntries(
    entries.map(([command, file]) => {
      const isPlain = typeof file === 'string' && /^(\.\/)?\w[\w.-]*(\/\w[\w.-]*)*$/.test(file);
      if (!isPlain || !command || !/^\w[\w.-]*$/.test(String(command))) doubt('the "bin" of its package is not plain');
      return [command, path.normalize(file)];
    }),
  );
}

function leaves(value: unknown, keys: string[] = []): [keys: string[], value: unknown][] {
  if (typeof value !== 'object' || value === null) return value === undefined ? [] : [[keys, value]];
  return Object.entries(value).flatMap(([key, inner]) => leaves(inner, [...keys, key]));
}

/** The `npm_package_*` of a manifest. */
function packageVariables({ name, major }: Manager, whole: PackageJson): Variables {
  const manifest =
    name === 'pnpm' ? whole : { ...(name === 'yarn' && { name: '', version: '' }), ...whole, bin: binOf(whole) };
  const isShown = ([first = '', ...rest]: string[], value: unknown) => {
    if (name === 'npm') return FEW_FIELDS.includes(first);
    if (name === 'yarn') return value !== null && !first.startsWith('_') && !HIDDEN_BY_YARN.includes(first);
    if ([first, ...rest].some((key) => key.startsWith('_') || (major === 9 && key === 'readme'))) return false;
    return major === 9 || FEW_FIELDS.includes(first);
  };
  const hasList = (value: unknown): boolean =>
    Array.isArray(value) || (isRecord(value) && Object.values(value).some(hasList));
  if (name === 'npm' && major < 11 && FEW_FIELDS.some((field) => hasList(manifest[field])))
    doubt(`the releases of npm ${major} differ on a list in "config" or "engines"`);
  const variables: Variables = {};
  for (const [keys, value] of leaves(manifest).filter((leaf) => isShown(...leaf))) {
    const [key, text] = [`npm_package_${keys.join('_')}`, String(value)];
    const variable = name === 'npm' ? key : key.replace(/\W/g, '_');
    // Which of two wins is each manager's own affair. `dev:web` beside `dev-web` is common, and nobody reads those.
    if (variable in variables && FEW_FIELDS.includes(keys[0] ?? '')) doubt(`two fields of its package are ${variable}`);
    if (name === 'npm') variables[variable] = value === null || value === false ? '' : text;
    else variables[variable] = text.includes('\n') ? JSON.stringify(text) : text;
  }
  return variables;
}

/** npm and Yarn leave brackets and braces to the shell. */
function quote({ name }: Manager, word: string): string {
  const isBare = (name === 'pnpm' ? /^[\w@%+=:,./-]+$/ : /^[^\t\n\r "#$&'()*;<>?\\`|~]+$/).test(word);
  return isBare ? word : shellQuote(word);
}

/** One script's shell text, and those of its variables that come from the package and the call. */
export function scriptOf(manager: Manager, manifest: PackageJson, call: Call, event: string) {
  const scripts = manifest.scripts as Variables;
  const written = scripts[event] ?? '';
  const text = [written, ...(event === call.script ? call.args.map((word) => quote(manager, word)) : [])].join(' ');
  const told = manager.name === 'pnpm' ? text : written;
  const variables: Variables = {
    ...packageVariables(manager, { ...manifest, scripts: { ...scripts, [event]: told } }),
    npm_lifecycle_event: event,
    npm_lifecycle_script: told,
  };
  if (manager.name === 'yarn')
    variables.npm_config_argv = JSON.stringify({ remain: [], cooked: ['run', event], original: call.words });
  return { text, variables };
}
