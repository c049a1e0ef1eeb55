import { basename } from '../files/paths.ts';
import type { Program } from './program.ts';

export const MARKETING = /(^|[-_])(marketing|landing(-?page)?|website|www|homepage|blog)($|[-_]site$)/i;

/** Whether the product has a front end besides this program, which is neither its documentation nor its advertising. */
export function hasOtherPage({ dir }: Program, apps: readonly Program[]): boolean {
  return apps.some(
    (other) => other.dir !== dir && isPage(other) && !MARKETING.test(basename(other.dir)) && !/doc/.test(other.dir),
  );
}

export const isPage = ({ framework }: Program) => framework.type === 'browser' || framework.type === 'fullstack';
