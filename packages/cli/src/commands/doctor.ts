import { type Diagnosis, examine, type Result } from '@port-daddy/doctor';
import { cleanLine, count } from '@port-daddy/system';
import { targetOf } from '../daemon-access.ts';
import type { ProjectOptions } from '../definitions/options.ts';
import { checkLoginService } from '../login-service/check.ts';
import { columns, print, printJson } from '../terminal/output.ts';
import { style } from '../terminal/style.ts';
import { pad, wrapWords } from '../terminal/table.ts';

const COLOURS = { ok: style.green, fixed: style.green, warning: style.yellow, problem: style.red, skipped: style.dim };
const STATUS_WIDTH = 9;
const CHECK_WIDTH = 14;
const INDENT = ' '.repeat(STATUS_WIDTH + CHECK_WIDTH);

function lines({ check, message, fix }: Result, status: keyof typeof COLOURS): string[] {
  const width = Math.max(20, columns() - INDENT.length);
  const [first, ...rest] = message.split('\n').flatMap((line) => wrapWords(cleanLine(line, false), width));
  // A fix is not wrapped, so that it can be copied.
  const advice = fix && status !== 'fixed' ? [`${style.bold('Fix:')} ${cleanLine(fix, false)}`] : [];
  const head = COLOURS[status](pad(status, STATUS_WIDTH)) + pad(check, CHECK_WIDTH);
  return [head + first, ...[...rest, ...advice].map((line) => INDENT + line)];
}

function summary({ findings }: Diagnosis): string {
  const amounts = ['problem', 'warning'].flatMap((wanted) => {
    const { length } = findings.filter(({ status }) => status === wanted);
    return length > 0 ? count(length, wanted) : [];
  });
  const fixable = findings.filter((finding) => finding.fixable).length;
  if (amounts.length === 0) return style.green('Nothing is wrong.');
  return `${amounts.join(' and ')}.${fixable > 0 ? ` To fix ${fixable} of them: pd doctor --fix` : ''}`;
}

export async function doctor(options: ProjectOptions & { fix?: boolean }): Promise<void> {
  const source = { ...targetOf(options), env: process.env };
  const diagnosis = await examine(source, options.fix === true, { login: checkLoginService });
  if (!diagnosis.ok) process.exitCode = 1;
  if (options.json) return printJson(diagnosis);
  print(
    ...diagnosis.fixed.flatMap((result) => lines(result, 'fixed')),
    ...diagnosis.findings.flatMap((result) => lines(result, result.status)),
    '',
    summary(diagnosis),
  );
}
