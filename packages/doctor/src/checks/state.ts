import fs from 'node:fs';
import { describeProcesses, endStrays, findStrays } from '@port-daddy/supervisor';
import { errorCode, errorMessage, shellQuote } from '@port-daddy/system';
import { type Check, fine, problem, skipped } from '../finding.ts';
import { REINSTALL } from './runtime.ts';

export const UNREAD = 'The database could not be read.';

export const checkDatabase: Check = ({ home: { database: file }, database: { value, error } }) => {
  if (errorCode(error) === 'DATABASE_TOO_NEW')
    return [
      problem(
        `${file} was written by a newer Port Daddy.`,
        'Upgrade Port Daddy, or set PORTDADDY_HOME to another folder.',
      ),
    ];
  if (errorCode(error) === 'NO_SQLITE') return [problem(errorMessage(error), REINSTALL)];
  if (errorCode(error) === 'DATABASE_BUSY') return [skipped(errorMessage(error))];
  if (!value)
    return [problem(`${file} cannot be read: ${errorMessage(error)}`, 'Correct that, and run pd doctor again.')];
  if (value.damage === undefined)
    return [fine(fs.existsSync(file) ? 'The database is intact.' : 'There is no database yet.')];
  const loss = "A new one begins without claims, locks and messages; the services' own data stays.";
  return [
    problem(
      `${file} is damaged (${value.damage}). ${loss}`,
      `pd stop; mv ${shellQuote(file)} ${shellQuote(`${file}.damaged`)}`,
    ),
  ];
};

export const checkStrays: Check = async ({ home, database }) => {
  const stored = database.value?.contents;
  if (!stored) return [skipped(UNREAD)];
  const strays = await findStrays(
    home,
    stored.stacks.flatMap(({ tokens }) => tokens),
  );
  if (strays.length === 0) return [fine('No process has outlived its service.')];
  const message = `Left behind by services that have stopped: ${describeProcesses(strays)}.`;
  return [problem(message, `kill ${strays.map(({ pid }) => pid).join(' ')}`, () => endStrays(strays))];
};
