export { cleanLine, hasControlCharacters } from './ansi.ts';
export type { Binding, Unbind } from './binding.ts';
export { bindPort, isBindable, unavailablePorts } from './binding.ts';
export { buildInfo, isNewer } from './build-info.ts';
export { pushChanges } from './changes.ts';
export { oneOf, reachable, unique } from './collections.ts';
export { connectionsTo } from './connections.ts';
export { parseDuration, toMilliseconds } from './durations.ts';
export { errorCode, errorMessage, explainStorageError, PortDaddyError, usageError } from './errors.ts';
export { foldersUpToGitRoot, isDirectory, readIfPresent, writeFileAtomic } from './files.ts';
export type { Environment, Home } from './home.ts';
export {
  assertOwnSocketDir,
  prepareHome,
  resolveHome,
  resolveHttpPort,
  resolveProxyPort,
  shortHash,
  withoutLinks,
} from './home.ts';
export { splitLimits, withOwnLimits } from './limits.ts';
export type { PortOwner } from './ports.ts';
export { describePortOwner, isPortFree, LOOPBACK, portOwner } from './ports.ts';
export { commandLines } from './processes/command-line.ts';
export { identify, inspector, isAlive, sendSignal, stillAlive } from './processes/current.ts';
export { endProcesses } from './processes/end.ts';
export type { Listener, ProcessId, ProcessInfo } from './processes/inspector.ts';
export { RUN_DESCRIPTOR, RUN_VARIABLE } from './processes/inspector.ts';
export { isVariableName, shellQuote } from './shell.ts';
export { LONGEST_TIMER_MS, Mutex, Notifier, never, onTheBeat, race, sleep, stayAwakeFor } from './timing.ts';
export { compareText, count, nearest, redactUrls, suggestion } from './words.ts';
