const SHOWN_LINES = 12;
/** More than a failure shows, since the cause often stands above a long stack trace. */
export const EXAMINED_LINES = 200;
const LONGEST_LINE = 500;
const LONGEST_HEADLINE = 200;

const STACK_FRAME = /^\s+at .*(:\d+:\d+\)?|<anonymous>\)?)( \{)?$/;
/** An exception's own line, as most languages print it. */
const EXCEPTION =
  /^(Uncaught |Caused by: |Unhandled exception\. )?[\w.:$]{0,100}(Error|Exception|ImproperlyConfigured)( \[\w+\])?(:|$)|^(error|panic|fatal error): |\berror TS\d+: |\([\w:]{1,80}Error\)$|^\*\* \(\w/;
const COMPLAINT =
  /\b(ERROR|FATAL|CRITICAL|ECONNREFUSED|ENOTFOUND|EADDRINUSE|EACCES)\b|\b([Ee]rror|[Ff]atal): |\w(Error|Exception): |^Traceback |^npm (ERR!|error) |\bpanicked at |: (command )?not found$|"level":("error"|"fatal"|50|60)|\blevel=(error|fatal)|\b[Ff]ailed to (compile|start|connect|load)|[Cc]onnection refused|^(Invalid|Missing) |❌/;

/** No pattern meets a longer line than this, which bounds its time whatever a service prints. */
export const shortened = (lines: readonly string[]) => lines.map((line) => line.slice(0, LONGEST_LINE));

export const isError = (line: string) => EXCEPTION.test(line) || COMPLAINT.test(line);

function errorIndex(lines: string[]): number {
  const exception = lines.findLastIndex((line) => EXCEPTION.test(line));
  return exception >= 0 ? exception : lines.findLastIndex((line) => COMPLAINT.test(line));
}

/** The one line that best says what went wrong, if the output shows an error. */
export function errorLine(output: readonly string[]): string | undefined {
  const lines = shortened(output);
  return lines[errorIndex(lines)]?.trim().slice(0, LONGEST_HEADLINE);
}

/** The last lines, with runs of stack frames cut short, and the error kept in view however much follows it. */
export function telling(output: readonly string[]): string[] {
  const all = shortened(output);
  const isDeepFrame = (index: number) => [0, 1, 2].every((back) => STACK_FRAME.test(all[index - back] ?? ''));
  const lines = all.filter((_, index) => !isDeepFrame(index));
  const error = errorIndex(lines);
  if (error < 0 || error >= lines.length - SHOWN_LINES) return lines.slice(-SHOWN_LINES);
  return [...lines.slice(error, error + 3), '...', ...lines.slice(4 - SHOWN_LINES)];
}
