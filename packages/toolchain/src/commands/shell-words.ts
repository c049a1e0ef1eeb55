export interface ShellCommand {
  /** As written. */
  text: string;
  /** Without their quotes. */
  words: string[];
}

const TOKEN = /(&&|\|\||[;|\n()]|(?<![<>])&)|(?:"(?:\\.|[^"\\])*"|'[^']*'|\$\([^)]*\)|\\.|[<>]&|[^\s;&|()])+/g;

function unquote(word: string): string {
  return word.replace(
    /"((?:\\.|[^"\\])*)"|'([^']*)'/g,
    (_, double, single) => single ?? double.replace(/\\(["\\])/g, '$1'),
  );
}

/** Splits shell text at its operators. Nothing is expanded, and each command keeps its text so that it can be edited. */
export function splitCommands(script: string): ShellCommand[] {
  const commands: ShellCommand[] = [];
  let open: { command: ShellCommand; start: number } | undefined;
  for (const { 0: token, 1: operator, index } of script.matchAll(TOKEN)) {
    if (operator) {
      open = undefined;
      continue;
    }
    if (!open) {
      open = { command: { text: '', words: [] }, start: index };
      commands.push(open.command);
    }
    open.command.words.push(unquote(token));
    open.command.text = script.slice(open.start, index + token.length);
  }
  return commands;
}
