import type { Facts } from './facts.ts';

export interface Finding {
  /** `skipped`: it could not be checked. */
  status: 'ok' | 'warning' | 'problem' | 'skipped';
  message: string;
  /** A command to type, or a sentence. */
  fix?: string;
  /** Applies the fix. Present only where that loses nothing. */
  repair?: () => unknown;
}

export type Check = (facts: Facts) => Finding[] | Promise<Finding[]>;

const trouble =
  (status: Finding['status']) =>
  (message: string, fix: string, repair?: Finding['repair']): Finding => ({ status, message, fix, repair });

export const fine = (message: string): Finding => ({ status: 'ok', message });
export const skipped = (message: string): Finding => ({ status: 'skipped', message });
export const warning = trouble('warning');
export const problem = trouble('problem');

export function orFine(findings: Finding[], message: string): Finding[] {
  return findings.length > 0 ? findings : [fine(message)];
}

/** `a, b, c and 4 more` */
export function listed(names: readonly string[], most = 5): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
