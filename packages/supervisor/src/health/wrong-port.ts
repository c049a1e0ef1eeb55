import { FIRST_EPHEMERAL_PORT } from '@port-daddy/planner';
import { inspector, never, onTheBeat, stayAwakeFor } from '@port-daddy/system';
import type { Run } from '../run/run.ts';

export interface WrongPort {
  reason: string;
  hint?: string;
}

export interface PortWatch {
  run: Run;
  port: number;
  /** Its other assigned ports. */
  expected: number[];
  onSuspicion(finding: WrongPort): void;
  /** Whether a variable that is about its own port holds this one. */
  isNamed(port: number): boolean;
  /** A build tool opens ports for its own ends. */
  isBuilding(): boolean;
  hintFor(actual: number): Promise<string | undefined>;
}

/** Debuggers and hot-reload sockets open before the real port does. */
const SIDE_PORTS = new Set([5005, 5678, 9229, 9230, 24678]);
/** Where development servers listen when nobody tells them otherwise. */
const DEFAULT_PORTS = /^(300\d|4000|4173|4200|4321|5000|517\d|6006|6379|8000|808[01]|8787)$/;
const LOOK_EVERY_MS = 1000;
const LOOKS_UNTIL_EVIDENT = 6;

/**
 * Looks for a service that listens elsewhere than it was told. It says so at once, but returns only when the port is a
 * well-known default, or that of a variable such as APP_PORT, and stays the only one: any other may be a metrics port that happens to open first.
 */
export async function untilWrongPortIsEvident(
  { run, port, expected, onSuspicion, isNamed, isBuilding, hintFor }: PortWatch,
  signal: AbortSignal,
): Promise<WrongPort> {
  await stayAwakeFor(LOOK_EVERY_MS / 2, signal);
  for (let looks = 0; ; ) {
    // Between the ticks of the crash watch, whose snapshot is then still recent.
    await stayAwakeFor(onTheBeat(LOOK_EVERY_MS, LOOK_EVERY_MS / 2), signal);
    if (isBuilding()) continue;
    const pids = await run.recentPids();
    const ports = (await inspector.listeners({ pids }).catch(() => [])).map((listener) => listener.port);
    if (ports.includes(port)) return never();
    const others = ports.filter((other) => !SIDE_PORTS.has(other) && !expected.includes(other)).sort((a, b) => a - b);
    const actual = others.find((other) => DEFAULT_PORTS.test(String(other))) ?? others[0];
    looks = actual === undefined ? 0 : looks + 1;
    if (actual === undefined || signal.aborted) continue;
    const finding = async () => ({ reason: `listens on ${actual}, was given ${port}`, hint: await hintFor(actual) });
    // Tools open ephemeral ports for their own use, so one of those must last before it is worth a word.
    if (looks === (actual >= FIRST_EPHEMERAL_PORT ? 3 : 1)) onSuspicion(await finding());
    if (looks >= LOOKS_UNTIL_EVIDENT && (DEFAULT_PORTS.test(String(actual)) || isNamed(actual))) return finding();
  }
}
