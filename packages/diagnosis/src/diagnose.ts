import { shortened } from './output.ts';
import { ADDRESS_ROWS } from './rows/addresses.ts';
import { DATABASE_ROWS } from './rows/databases.ts';
import { ENDING_ROWS } from './rows/endings.ts';
import { IMPORT_ROWS } from './rows/imports.ts';
import { LANGUAGE_ROWS } from './rows/language-versions.ts';
import { MIGRATION_ROWS } from './rows/migrations.ts';
import { NATIVE_BUILD_ROWS } from './rows/native-builds.ts';
import { NODE_ROWS } from './rows/node-version.ts';
import { PROGRAM_ROWS } from './rows/programs.ts';
import { SCHEMA_ROWS } from './rows/schemas.ts';
import { SHELL_ROWS } from './rows/shell.ts';
import { VARIABLE_ROWS } from './rows/variables.ts';
import type { Advice, OutputRow, Scene } from './scene.ts';

/** Of two rows that match one line, the earlier wins. */
export const OUTPUT_ROWS = [
  ...SHELL_ROWS,
  ...NODE_ROWS,
  ...NATIVE_BUILD_ROWS,
  ...LANGUAGE_ROWS,
  ...MIGRATION_ROWS,
  ...IMPORT_ROWS,
  ...ADDRESS_ROWS,
  ...DATABASE_ROWS,
  ...SCHEMA_ROWS,
  ...VARIABLE_ROWS,
  ...PROGRAM_ROWS,
];

/** Likeliest first: a root cause, then whatever stands nearest to the end, since an app survives its earlier errors. */
function suspects(output: string[]): [OutputRow, string][] {
  const found = new Map<string, [OutputRow, string]>();
  for (const line of output.toReversed()) {
    for (const row of OUTPUT_ROWS) {
      for (const symptom of row.symptoms) {
        const match = symptom.exec(line);
        const subject = match?.slice(1).find((group) => group !== undefined) ?? '';
        if (match) found.set(`${row.id} ${subject}`, [row, subject]);
      }
    }
  }
  return [...found.values()].sort(([a], [b]) => Number(b.isRoot ?? false) - Number(a.isRoot ?? false));
}

const MOST_SUSPECTS = 12;

/** The likeliest cause of a failure that the disk bears out, with the row that found it. */
export async function diagnose(whole: Scene): Promise<(Advice & { id: string }) | undefined> {
  const scene = { ...whole, output: shortened(whole.output) };
  // A service that listens has survived what it logged.
  const lines = scene.trouble.type === 'wrong port' ? [] : scene.output;
  for (const [row, subject] of suspects(lines).slice(0, MOST_SUSPECTS)) {
    const advice = await row.advise(scene, subject);
    if (advice) return { id: row.id, ...advice };
  }
  for (const row of ENDING_ROWS) {
    const advice = await row.advise(scene);
    if (advice) return { id: row.id, ...advice };
  }
  return undefined;
}

/** The diagnosis as one text. */
export async function hintFor(scene: Scene): Promise<string | undefined> {
  const advice = await diagnose(scene);
  return advice && [advice.cause, advice.fix].filter(Boolean).join(' ');
}
