import { basename } from 'node:path/posix';
import { oneOf, reachable, unique } from '@port-daddy/system';
import { ANY_NODE_MANAGER, ANY_NODE_RUNNER, isNodeManager, splitCommands } from '@port-daddy/toolchain';
import { devServers } from './dev-servers.ts';

/** A command that a script ends up running, once its wrappers and the scripts that it calls are seen through. */
export interface Step {
  words: string[];
  /** The script whose text holds it, and its part of that text. */
  script: string;
  text: string;
  /** Flags added to that script reach it. */
  takesFlags: boolean;
  /** The script to run for it: the outermost one from which flags still arrive. */
  entry: string;
  /** It runs side by side with other commands. */
  parallel: boolean;
  /** It runs in another folder, which is scanned by itself. */
  elsewhere?: boolean;
}

type Scripts = Record<string, string>;
type Place = Omit<Step, 'words'> & { calls: string[] };

const ASSIGNMENT = /^\w+=/;
const WRAPPER = oneOf(
  `cross-env(-shell)? env exec dotenvx? env-cmd doppler infisical op ${ANY_NODE_RUNNER} time nice nyc c8 varlock cross-var dotenv-flow`,
);
const WRAPPER_OPTION_WITH_VALUE = oneOf('-[efcv] --file --environments');
const SCRIPT_SHORTHAND = new RegExp(`^(?:${ANY_NODE_MANAGER}):(\\S+)`);
const BEFORE_A_SCRIPT = oneOf(`run ${ANY_NODE_MANAGER}`);
const ELSEWHERE = /^(--(filter|workspaces?|prefix|cwd|dir|recursive)\b|-[wrCF]$|workspaces?$)/;
const ONLY_NAMES_COMMANDS = oneOf('echo printf docker(-compose)? podman turbo nx lerna');
const MOST_CALLS = 6;

function stepAt({ calls: _, ...place }: Place, words: string[], elsewhere?: true): Step {
  return { ...place, words, ...(elsewhere && { elsewhere, takesFlags: false }) };
}

function withoutWrappers(words: string[]): string[] {
  const [first = '', ...rest] = words;
  if (ASSIGNMENT.test(first)) return withoutWrappers(rest);
  if (!WRAPPER.test(first)) return first ? [basename(first).replace(/(.)@.*/, '$1'), ...rest] : [];
  if (rest.includes('--') && !/^(cross-env|env|exec)/.test(first))
    return withoutWrappers(rest.slice(rest.indexOf('--') + 1));
  while (rest[0]?.startsWith('-') || rest[0] === 'run') rest.splice(0, WRAPPER_OPTION_WITH_VALUE.test(rest[0]) ? 2 : 1);
  return withoutWrappers(rest);
}

/** A development server's command at the end of another's, as in `./with-secrets.sh next dev`. */
function wrappedServer(words: string[]): string[] | undefined {
  const isServer = (from: number) => devServers.some(({ runs }) => runs.test(words.slice(from).join(' ')));
  if (words.length < 3 || ONLY_NAMES_COMMANDS.test(words[0] ?? '') || isServer(0)) return undefined;
  const start = words.findIndex(
    (_, index) => /^(dev|develop|serve|start)$/.test(words[index + 1] ?? '') && isServer(index),
  );
  return start > 0 ? words.slice(start) : undefined;
}

function matching(scripts: Scripts, glob: string): string[] {
  const pattern = new RegExp(`^${glob.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`);
  return Object.keys(scripts).filter((name) => pattern.test(name));
}

function call(scripts: Scripts, script: string, from: Place, forwards: boolean): Step[] {
  if (from.calls.includes(script) || from.calls.length > MOST_CALLS) return [];
  const entry = forwards && from.takesFlags ? from.entry : script;
  return stepsIn(scripts, scripts[script] ?? '', {
    ...from,
    script,
    entry,
    takesFlags: true,
    calls: [...from.calls, script],
  });
}

function throughManager(scripts: Scripts, words: string[], place: Place): Step[] | undefined {
  const [manager, ...rest] = words;
  const start = rest.findIndex((word) => !/^(-.*|run|run-script|exec|dlx|x)$/.test(word));
  const [name = '', ...flags] = start < 0 ? [] : rest.slice(start);
  const own = manager === 'npm' && !rest.includes('--') ? rest : rest.slice(0, start + 1);
  if (own.some((word) => ELSEWHERE.test(word)) || /^(--(filter|prefix|cwd)\b|-F$)/.test(flags[0] ?? ''))
    return [stepAt(place, words, true)];
  const script = scripts[name];
  if (script === undefined)
    return manager === 'bun' && /[./]/.test(name) ? undefined : stepsOfCommand(scripts, [name, ...flags], place);
  // A script such as "dotenv -e .env --" is itself a wrapper, of whatever follows its name.
  if (withoutWrappers(splitCommands(script).at(-1)?.words ?? []).length === 0) {
    return stepsOfCommand(scripts, flags[0] === '--' ? flags.slice(1) : flags, place);
  }
  const forwards = manager !== 'npm' || flags.includes('--');
  // One such as "ng" stands for a program, and the caller gives the subcommand.
  const [only, ...more] = splitCommands(script);
  const given = flags.filter((word) => word !== '--');
  if (only && more.length === 0 && withoutWrappers(only.words).length === 1 && /^\w/.test(given[0] ?? '')) {
    const inner = { ...place, takesFlags: place.takesFlags && forwards, calls: [...place.calls, name] };
    return place.calls.includes(name) ? [] : stepsOfCommand(scripts, [...only.words, ...given], inner);
  }
  return call(scripts, name, place, forwards);
}

function stepsOfCommand(scripts: Scripts, written: string[], place: Place): Step[] {
  const words = withoutWrappers(written);
  const [program = '', ...rest] = words;
  const operands = rest.filter((word) => !word.startsWith('-'));
  const inner = { ...place, takesFlags: false };
  if (/^(npm-run-all2?|run-[ps])$/.test(program)) {
    const parallel = place.parallel || program === 'run-p' || rest.some((word) => /^(-p|--parallel)$/.test(word));
    const names = operands.flatMap((glob) => matching(scripts, glob));
    return names.flatMap((name) => call(scripts, name, { ...inner, parallel }, false));
  }
  if (/^(concurrently|conc)$/.test(program)) {
    return operands.flatMap((operand) => {
      const glob = operand.match(SCRIPT_SHORTHAND)?.[1];
      const beside = { ...inner, parallel: true };
      return glob
        ? matching(scripts, glob).flatMap((name) => call(scripts, name, beside, false))
        : stepsIn(scripts, operand, beside);
    });
  }
  const hook = rest.findIndex(
    (word) => /^(--on-?[sS]uccess|--exec|-x)$/.test(word) || (word === '-c' && /^(ba)?sh$/.test(program)),
  );
  if (hook >= 0) return stepsIn(scripts, rest.slice(hook + 1).join(' '), inner);
  return (
    (isNodeManager(program) ? throughManager(scripts, words, place) : undefined) ??
    (program ? [stepAt(place, wrappedServer(words) ?? words)] : [])
  );
}

function stepsIn(scripts: Scripts, script: string, place: Place): Step[] {
  const commands = splitCommands(script);
  const leaves = commands.findIndex(({ words }) => words[0] === 'cd');
  const inBackground = script.search(/[^&>]&[^&]/);
  const steps = commands.slice(0, leaves < 0 ? undefined : leaves).flatMap(({ text, words }, index) => {
    const takesFlags = place.takesFlags && index === commands.length - 1 && script.trimEnd().endsWith(text);
    const parallel = place.parallel || (inBackground >= 0 && script.indexOf(text) + text.length >= inBackground);
    return stepsOfCommand(scripts, words, { ...place, text, takesFlags, parallel });
  });
  const away = commands[leaves];
  if (!away) return steps;
  const text = script.slice(script.indexOf(away.text));
  return [...steps, stepAt({ ...place, text, parallel: place.parallel || inBackground >= 0 }, away.words, true)];
}

export function stepsOf(scripts: Scripts, script: string): Step[] {
  return call(scripts, script, { script, entry: script, text: '', takesFlags: true, parallel: false, calls: [] }, true);
}

/** With those of the scripts that a package manager runs before it, and before each that it calls. */
export function stepsWithHooks(scripts: Scripts, script: string): Step[] {
  const steps = stepsOf(scripts, script);
  const hooks = unique([script, ...steps.map((step) => step.script)]).filter((name) => scripts[`pre${name}`]);
  return [...hooks.flatMap((name) => stepsOf(scripts, `pre${name}`)), ...steps];
}

/** The text of a script, of its hooks, and of the scripts that they name. */
export function scriptsBehind(scripts: Scripts, script: string): string {
  const named = (name: string) => [
    `pre${name}`,
    ...(scripts[name] ?? '').split(/[\s"']+/).filter((_, index, words) => BEFORE_A_SCRIPT.test(words[index - 1] ?? '')),
  ];
  const start = [script, ...stepsOf(scripts, script).map((step) => step.script)];
  return reachable(start, (name) => named(name).filter((other) => scripts[other]))
    .map((name) => scripts[name])
    .join(' && ');
}
