import fs from 'node:fs';
import {
  type EnvLine,
  keptEnvFile,
  linkTarget,
  mainCheckoutPath,
  mentionsInEnv,
  parseEnvLines,
  readEnvText,
  type ServiceConfig,
  type StackConfig,
  variableSuffix,
  WIRED_NOTE,
} from '@port-daddy/config';
import { isVariableName } from '@port-daddy/system';
import { asWritten } from './secrets.ts';
import { remarksOf } from './values/comments.ts';
import type { Setting } from './values/decide.ts';
import { isStandIn, roleOf } from './values/names.ts';

/** An env file that is yet to be made. */
export interface Draft {
  path: string;
  /** The example, or the main checkout's file. Absent when the config's `defaults` are all there is. */
  source?: string;
  inherited: boolean;
  inPlace: boolean;
  text: string;
  /** Every service of the config that uses it. */
  users: ServiceConfig[];
  wired: EnvLine[];
  /** The assignments that are not wired. */
  settings: Setting[];
}

function wiredNames(config: StackConfig, users: ServiceConfig[]): Set<string> {
  const names = [config, ...users].flatMap(({ env }) => {
    // `"PATH": "./bin:${PATH}"` builds on the file's value.
    const buildsOn = mentionsInEnv(env).filter(({ name, path, optional }) => name === path[1] && !optional);
    return Object.keys(env).filter((name) => !buildsOn.some((mention) => mention.name === name));
  });
  if (users.some(({ hasPort, source }) => hasPort && source.type === 'command')) names.push('PORT');
  for (const { name, hasPort } of config.services.values()) if (hasPort) names.push(`PORT_${variableSuffix(name)}`);
  return new Set(names);
}

/** The main checkout's copy of a linked worktree's file, in place or in the home. */
function mainCheckoutFile(file: string, homeDir: string): string | undefined {
  const twin = mainCheckoutPath(file);
  const places = twin ? [twin, keptEnvFile(homeDir, linkTarget(twin))] : [];
  return places.find((place) => fs.statSync(place, { throwIfNoEntry: false })?.isFile());
}

/** An example's text, with the defaults where it has no value, and after it those that it has no line for. */
function withDefaults(written: string, defaults: Record<string, string>): string {
  const lines = parseEnvLines(written);
  const open = lines.filter(({ name = '', value }) => defaults[name] && (!value || isStandIn(value)));
  const filled = open.map(
    (line) => [line, withValue(line, asWritten(defaults[line.name ?? ''] ?? '', false))] as const,
  );
  const example = filled.length > 0 ? render({ text: written, wired: [] }, new Map(filled)) : written;
  const listed = new Set(lines.map(({ name }) => name));
  const added = Object.entries(defaults)
    .filter(([name]) => !listed.has(name))
    .map(([name, value]) => `${name}=${asWritten(value, false)}\n`);
  // The heading ends the example's last section, whose remarks would apply.
  return added.length > 0 && example
    ? `${example.trimEnd()}\n\n# --- From .portdaddyrc ---\n${added.join('')}`
    : example + added.join('');
}

/** Throws `UnreadableFile`. */
export function draftOf(config: StackConfig, file: string, homeDir: string): Draft {
  const entries = (config.envFiles ?? []).filter(({ path }) => path === file);
  const main = mainCheckoutFile(file, homeDir);
  const source = main ?? entries.find(({ from }) => from)?.from;
  const defaults = Object.assign({}, ...entries.map((entry) => entry.defaults));
  const text = withDefaults(source ? readEnvText(source) : '', main ? {} : defaults);
  const lines = parseEnvLines(text);
  const names = entries.flatMap(({ usedBy }) => usedBy);
  const users = names.flatMap((name) => config.services.get(name) ?? []);
  const wired = wiredNames(config, users);
  const siblings = new Set(lines.flatMap(({ name }) => name ?? []));
  const settings = [...remarksOf(lines)].flatMap(([line, remarks]): Setting[] => {
    const { name = '', value } = line;
    if (wired.has(name) || !isVariableName(name)) return [];
    const role = roleOf(name, { siblings, project: config.project, hints: `${remarks.own}\n${value}` });
    return [{ name, line, remarks, role }];
  });
  return {
    path: file,
    source,
    inherited: main !== undefined,
    inPlace: entries.some(({ inPlace }) => inPlace),
    text,
    users,
    settings,
    wired: lines.filter(({ name }) => wired.has(name ?? '')),
  };
}

/** An assignment with another value, written as the example writes it. */
export function withValue({ text, written, writtenAt, comment }: EnvLine, value: string): string {
  const head = written ? text.slice(0, writtenAt) : text.slice(0, writtenAt).trimEnd();
  return `${head}${value}${comment && ` ${comment}`}`;
}

export function commentedOut({ name, text, comment }: EnvLine, note: string): string {
  // A `#` with no space before it may be a part of the value.
  const kept = comment && /\s$/.test(text.slice(0, -comment.length)) ? `${comment}\n` : '';
  return `${kept}# ${name}=  ${note}`;
}

/** The draft's text, with its wired variables commented out and these other lines replaced. */
export function render({ text, wired }: Pick<Draft, 'text' | 'wired'>, changes: ReadonlyMap<EnvLine, string>): string {
  const edits = [...changes, ...wired.map((line) => [line, commentedOut(line, WIRED_NOTE)] as const)];
  let result = '';
  let done = 0;
  for (const [line, replacement] of edits.toSorted(([a], [b]) => a.index - b.index)) {
    result += text.slice(done, line.index) + replacement;
    done = line.index + line.text.length;
  }
  result += text.slice(done);
  return result === '' || result.endsWith('\n') ? result : `${result}\n`;
}
