import type { OutputSigns } from './signs.ts';
import type { Watcher } from './watchers.ts';

/** `works` takes a real answer. A port that merely `accepts` may be held open by the watcher. */
export type PortState = 'works' | 'accepts' | 'closed' | 'none';

export interface Evidence {
  signs: OutputSigns;
  watchers: Watcher[];
  port: PortState;
  /** Its processes are asleep. */
  isIdle: boolean;
  /** Its app has been seen to serve, or to stay running. */
  hasRun: boolean;
}

export interface Crash {
  watcher?: string;
  /** For how long the evidence must hold. A restart looks the same for a moment, and a slow start for longer. */
  patienceMs: number;
}

const SURE = 250;
const LIKELY = 750;
const SILENT = 2000;
const DOUBTFUL = 10_000;

/**
 * Whether the app has crashed under a watcher that runs on. An error in the output is never enough, since working apps
 * log those too: a watcher must have lost its app, or have said so, or the port must be closed.
 */
export function recogniseCrash({ signs, watchers, port, isIdle, hasRun }: Evidence): Crash | undefined {
  if (port === 'works') return undefined;
  const { verdict, showsDeath, showsError, showsFinish, endsWith } = signs;
  const isClosed = port === 'closed';

  const watcher = watchers.find(({ isHost, apps }) => !isHost && apps.length === 0)?.name;
  if (watcher) {
    if (verdict || showsDeath) return { watcher, patienceMs: SURE };
    if (!isIdle) return undefined;
    // Beside a port that accepts, it may be a generator that has done its work.
    if (showsError && (port !== 'accepts' || hasRun)) return { watcher, patienceMs: LIKELY };
    const isOver = isClosed ? watchers.every(({ apps }) => apps.length === 0) : hasRun && !showsFinish;
    if (isOver && (hasRun || showsFinish)) return { watcher, patienceMs: SILENT };
    return isOver ? { watcher, patienceMs: DOUBTFUL } : undefined;
  }

  const host = watchers.find(({ isHost }) => isHost)?.name;
  if (host && verdict === host) return { watcher: host, patienceMs: SURE };
  const { bunError } = signs;
  if (host?.startsWith('bun') && bunError && isIdle && port !== 'accepts') {
    if (bunError === 'uncaught' || (isClosed && hasRun)) return { watcher: host, patienceMs: LIKELY };
    return isClosed ? { watcher: host, patienceMs: DOUBTFUL } : undefined;
  }
  // An app that is still there has only repeated these words.
  if (watchers.some(({ name, apps }) => name === verdict && apps.length > 0)) return undefined;
  if (verdict === 'the compiler') return isClosed && isIdle ? { patienceMs: DOUBTFUL } : undefined;
  // Any process that Python spawns dies with these words.
  if (verdict === 'uvicorn --reload') return undefined;
  if (verdict && isClosed && isIdle) return { watcher: verdict, patienceMs: LIKELY };
  if (endsWith === 'verdict' && port === 'none' && isIdle) return { watcher: verdict, patienceMs: LIKELY };
  if (endsWith === 'death' && isClosed && isIdle)
    return { watcher: watchers[0]?.name, patienceMs: hasRun ? LIKELY : DOUBTFUL };
  return undefined;
}
