import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { fromProgram, locate, splitCommands } from '@port-daddy/toolchain';
import { bashismIn, NOT_BASH, rewrite } from '../bash-syntax.ts';
import { manifestIn, shown, textOf } from '../disk.ts';
import type { OutputRow, Scene } from '../scene.ts';

/** Its command, and the package scripts that the command names. */
function commandsOf({ cmd, cwd }: Scene): string[] {
  const words = new Set(splitCommands(cmd).flatMap((command) => command.words));
  const scripts = Object.entries(manifestIn(cwd).scripts ?? {}).filter(([name]) => words.has(name));
  return [cmd, ...scripts.map(([, script]) => String(script))];
}

/** The scripts that a shell reads for it, or whose first line the system does. */
function scriptsOf(scene: Scene): { file: string; text: string }[] {
  const { cwd, env, output } = scene;
  const named = commandsOf(scene)
    .flatMap(splitCommands)
    .flatMap(({ words }) => {
      const [program = '', ...rest] = fromProgram(words).filter((word) => !word.startsWith('-'));
      return [
        locate(program, cwd, env) ?? program,
        ...(/^(\.|source|\w{0,2}sh)$/.test(program) ? rest.slice(0, 1) : []),
      ];
    });
  const blamed = output.flatMap((line) => /^([\w./-]+): (?:line )?\d+: /.exec(line)?.[1] ?? []);
  return [...new Set([...named, ...blamed].map((name) => path.resolve(cwd, name)))]
    .map((file) => ({ file, text: textOf(file) ?? '\0' }))
    .filter(({ text }) => !text.includes('\0'));
}

export function windowsLineEnds(scene: Scene) {
  const script = scriptsOf(scene).find(({ text }) => text.includes('\r\n'));
  if (!script) return undefined;
  const file = shown(script.file, scene);
  return {
    cause: `${file} has Windows line ends (CRLF).`,
    fix: `Run: perl -pi -e 's/\\r$//' ${shellQuote(file)}, and keep git from converting it with "eol=lf" in .gitattributes.`,
  };
}

export const SHELL_ROWS: OutputRow[] = [
  {
    id: 'oversized variable',
    isRoot: true,
    symptoms: [/Argument list too long|\bE2BIG\b/i],
    advise({ env }) {
      const sizes = Object.entries(env).map(([name, value]) => ({ name, kb: Buffer.byteLength(value) / 1024 }));
      const [largest] = sizes.sort((a, b) => b.kb - a.kb);
      const total = sizes.reduce((sum, { kb }) => sum + kb, 0);
      if (!largest || total < 100) return undefined;
      const cause =
        largest.kb >= 127
          ? `The variable ${largest.name} holds ${Math.round(largest.kb)} KB, and the system allows a program 128 KB for one.`
          : `Its variables hold ${Math.round(total)} KB, too much for the system; ${largest.name} is the largest.`;
      return { cause, fix: 'Put the value in a file, and pass the path.' };
    },
  },
  {
    id: 'CRLF script',
    isRoot: true,
    symptoms: [
      /not found$|bad interpreter|No such file or directory|Illegal option|invalid option|[Ss]yntax error|\\r/,
    ],
    advise: windowsLineEnds,
  },
  {
    id: 'bash syntax',
    isRoot: true,
    symptoms: [
      /: \d+: (source|\[\[|pushd|popd|declare|shopt|function): not found/,
      /: \d+: (?:Syntax error: |Bad substitution|set: Illegal option -o pipefail|\[: .*unexpected operator)/,
    ],
    advise(scene, word) {
      const script = scriptsOf(scene).find(({ file }) =>
        scene.output.some((line) => /: \d+: /.test(line) && line.split(':', 1)[0]?.endsWith(path.basename(file))),
      );
      const isBash = (text: string) => word !== '' || bashismIn(text) || /pipefail|^#!.*bash/.test(text);
      if (script && isBash(script.text)) {
        const cause = `${shown(script.file, scene)} uses bash syntax, but /bin/sh ran it, which is not bash here.`;
        return { cause, fix: 'Run it with bash, and make its first line "#!/usr/bin/env bash".' };
      }
      const found = [`${word} `, ...commandsOf(scene)].map(bashismIn).find(Boolean);
      if (found) return { cause: NOT_BASH, fix: rewrite(found.instead) };
      return isBash(scene.cmd) ? { cause: NOT_BASH, fix: "Use bash -c '...'." } : undefined;
    },
  },
];
