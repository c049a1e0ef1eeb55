import { FIRST_EPHEMERAL_PORT } from '@port-daddy/planner';
import { inspector, never, stayAwakeFor } from '@port-daddy/system';
import type { Run } from '../run/run.ts';

export interface WrongPort {
  reason: string;
  hint: string;
}

export interface PortWatch {
  run: Run;
  cmd: string;
  port: number;
  /** Its other assigned ports. */
  expected: number[];
  onSuspicion(finding: WrongPort): void;
}

/** Debuggers and hot-reload sockets open before the real port does. */
const SIDE_PORTS = new Set([5005, 5678, 9229, 9230, 24678]);
/** Where development servers listen when nobody tells them otherwise. */
const DEFAULT_PORTS = /^(300\d|4000|4173|4200|4321|5000|517\d|6006|6379|8000|808[01]|8787)$/;
const LOOK_EVERY_MS = 1000;
const LOOKS_UNTIL_EVIDENT = 6;

const PORT_FLAGS: [command: RegExp, flag: string][] = [
  [/\bnpm (run|start)\b(?!.* -- )/, '-- --port ${PORT}'],
  [/\b(runserver|http\.server)\b/, '${PORT}'],
  [/\bgunicorn\b/, '--bind 127.0.0.1:${PORT}'],
  [/\bdotnet\b/, '--urls http://localhost:${PORT}'],
  [/spring-boot:run/, '-Dspring-boot.run.arguments=--server.port=${PORT}'],
];

export function describeWrongPort(cmd: string, given: number, actual: number): WrongPort {
  const flag = PORT_FLAGS.find(([command]) => command.test(cmd))?.[1] ?? '--port ${PORT}';
  return {
    reason: `listens on ${actual}, was given ${given}`,
    hint: `Add \`${flag}\` to its "cmd", or have it read $PORT, or set "port": ${actual}.`,
  };
}

/**
 * Looks for a service that listens elsewhere than it was told. It says so at once, but returns only when the port is a
 * well-known default and stays the only one: any other may be a metrics port that happens to open first.
 */
export async function untilWrongPortIsEvident(
  { run, cmd, port, expected, onSuspicion }: PortWatch,
  signal: AbortSignal,
): Promise<WrongPort> {
  for (let looks = 0; ; ) {
    await stayAwakeFor(LOOK_EVERY_MS, signal);
    const pids = await run.recentPids();
    const ports = (await inspector.listeners({ pids }).catch(() => [])).map((listener) => listener.port);
    if (ports.includes(port)) return never();
    const others = ports.filter((other) => !SIDE_PORTS.has(other) && !expected.includes(other)).sort((a, b) => a - b);
    const actual = others.find((other) => DEFAULT_PORTS.test(String(other))) ?? others[0];
    looks = actual === undefined ? 0 : looks + 1;
    if (actual === undefined || signal.aborted) continue;
    const finding = describeWrongPort(cmd, port, actual);
    // Tools open ephemeral ports for their own use, so one of those must last before it is worth a word.
    if (looks === (actual >= FIRST_EPHEMERAL_PORT ? 3 : 1)) onSuspicion(finding);
    if (looks >= LOOKS_UNTIL_EVIDENT && DEFAULT_PORTS.test(String(actual))) return finding;
  }
}
