import type { LoadOptions } from '@port-daddy/config';
import { errorMessage } from '@port-daddy/system';
import { checkClaims } from './checks/claims.ts';
import { checkConfig } from './checks/config.ts';
import { checkDaemon, checkHttpPort, checkNames } from './checks/daemon.ts';
import { checkDependencies } from './checks/dependencies.ts';
import { checkPermissions } from './checks/permissions.ts';
import { checkPrograms } from './checks/programs.ts';
import { checkNode, checkPm2 } from './checks/runtime.ts';
import { checkDatabase, checkStrays } from './checks/state.ts';
import { checkTools } from './checks/tools.ts';
import { gatherFacts } from './facts.ts';
import { type Check, type Finding, problem } from './finding.ts';

export interface Result {
  check: string;
  status: Finding['status'];
  message: string;
  fix: string | null;
  /** `--fix` would apply it. */
  fixable: boolean;
}

export interface Diagnosis {
  /** No problem remains. There may be warnings. */
  ok: boolean;
  findings: Result[];
  fixed: Result[];
}

const CHECKS: Record<string, Check> = {
  node: checkNode,
  permissions: checkPermissions,
  database: checkDatabase,
  daemon: checkDaemon,
  pm2: checkPm2,
  http: checkHttpPort,
  names: checkNames,
  claims: checkClaims,
  strays: checkStrays,
  config: checkConfig,
  tools: checkTools,
  programs: checkPrograms,
  dependencies: checkDependencies,
};

/** One fix can make way for the next, as when the daemon can start once its home is writable. */
const MOST_ROUNDS = 3;

type Placed = Finding & { check: string };

async function runChecks(source: LoadOptions, checks: Record<string, Check>): Promise<Placed[]> {
  const facts = await gatherFacts(source);
  const findings: Placed[] = [];
  for (const [check, run] of Object.entries(checks)) {
    try {
      for (const finding of await run(facts)) findings.push({ ...finding, check });
    } catch (error) {
      findings.push({
        check,
        ...problem(`The check failed: ${errorMessage(error)}`, 'Correct that, and run pd doctor again.'),
      });
    }
  }
  return findings;
}

const keyOf = ({ check, message }: Placed) => `${check} ${message}`;

function toResult({ check, status, message, fix, repair }: Placed): Result {
  return { check, status, message, fix: fix ?? null, fixable: repair !== undefined };
}

/** Runs every check. With `fix` it applies the safe fixes, and reports what a new look finds. */
export async function examine(
  source: LoadOptions,
  fix: boolean,
  moreChecks: Record<string, Check>,
): Promise<Diagnosis> {
  const look = () => runChecks(source, { ...CHECKS, ...moreChecks });
  let findings = await look();
  const tried = new Map<string, Placed>();
  const failures = new Map<string, string>();
  for (let round = 0; fix && round < MOST_ROUNDS; round++) {
    const due = findings.filter((finding) => finding.repair && !tried.has(keyOf(finding)));
    if (due.length === 0) break;
    for (const finding of due) {
      tried.set(keyOf(finding), finding);
      try {
        await finding.repair?.();
      } catch (error) {
        failures.set(keyOf(finding), errorMessage(error));
      }
    }
    findings = await look();
  }
  const remaining = new Set(findings.map(keyOf));
  const afterTrying = (finding: Placed) => {
    if (!tried.has(keyOf(finding))) return finding;
    const outcome = failures.get(keyOf(finding)) ?? 'it changed nothing.';
    return { ...finding, message: `${finding.message} The fix was tried: ${outcome}`, repair: undefined };
  };
  return {
    ok: findings.every(({ status }) => status !== 'problem'),
    findings: findings.map(afterTrying).map(toResult),
    fixed: [...tried].flatMap(([key, finding]) => (remaining.has(key) || failures.has(key) ? [] : toResult(finding))),
  };
}
