import fs from 'node:fs';
import type { ClaimRecord } from '@port-daddy/registry';
import { count, isAlive, isPortFree, shellQuote } from '@port-daddy/system';
import type { Stored } from '../facts.ts';
import { type Check, type Finding, listed, orFine, skipped, warning } from '../finding.ts';
import { startDaemon } from './daemon.ts';
import { UNREAD } from './state.ts';

const STALE_AFTER_DAYS = 7;
const MOST_NAMED = 20;

function abandonedStacks({ stacks }: Stored): Finding[] {
  return stacks
    .filter(({ root, ports, tokens }) => ports + tokens.length > 0 && !fs.existsSync(root))
    .map(({ project, root, location, ports }) =>
      warning(
        `The stack ${project} holds ${count(ports, 'port')}, but its folder ${root} is gone.`,
        `pd down --config ${shellQuote(location === root ? `${root}/.portdaddyrc` : location)}`,
      ),
    );
}

async function hasLapsed({ expiresAt, process }: ClaimRecord): Promise<boolean> {
  return (expiresAt !== undefined && expiresAt <= Date.now()) || (process !== undefined && !(await isAlive(process)));
}

/** Nothing will ever end it, and nothing uses it now. Its owner may still count on the port. */
async function seemsForgotten({ expiresAt, process, terms, createdAt, ports }: ClaimRecord): Promise<boolean> {
  const isOld = Date.now() - createdAt > STALE_AFTER_DAYS * 86_400_000;
  if (!isOld || expiresAt !== undefined || process || terms?.agent || terms?.protocol === 'udp') return false;
  for (const port of ports) if (!(await isPortFree(port))) return false;
  return true;
}

export const checkClaims: Check = async (facts) => {
  const stored = facts.database.value?.contents;
  if (!stored) return [skipped(UNREAD)];
  const [lapsed, forgotten]: [string[], string[]] = [[], []];
  for (const claim of stored.claims.filter(({ stack }) => stack === undefined)) {
    if (await hasLapsed(claim)) lapsed.push(claim.id);
    else if (await seemsForgotten(claim)) forgotten.push(claim.id);
  }
  const findings = abandonedStacks(stored);
  // A running daemon is about to release these by itself.
  if (lapsed.length > 0 && !facts.daemon.value && !facts.daemon.error) {
    const message = `Expired, or their process has ended, and no daemon runs to release them: ${listed(lapsed)}.`;
    findings.push(warning(message, 'pd start', startDaemon(facts, false)));
  }
  if (forgotten.length > 0) {
    const releases = forgotten.slice(0, MOST_NAMED).map((id) => `pd release ${shellQuote(id)}`);
    const message = `Claimed over ${STALE_AFTER_DAYS} days ago with no end, and not in use now: ${listed(forgotten)}.`;
    findings.push(warning(message, releases.join('; ')));
  }
  return orFine(findings, 'No claim is stale.');
};
