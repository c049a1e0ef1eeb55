import { execFile } from 'node:child_process';
import type { SpoolWriter } from '@port-daddy/logs';
import { inspector, isAlive, type ProcessInfo, RUN_VARIABLE, sendSignal, shellQuote, sleep } from '@port-daddy/system';
import type { Journal } from './journal.ts';
import { whilePaused } from './pause.ts';
import type { ProcessTree } from './process-tree.ts';
import { TERMINAL_DESCRIPTOR } from './terminal/script.ts';

/** A background child that floods the pipe would keep it from ever being empty. */
const LONGEST_FLUSH_MS = 1000;
/** The kernel hands a terminal's output to its reader a moment late, so a reader asleep proves nothing at once. */
const TERMINAL_QUIET_MS = 100;
/** On a busy machine one look can take that long, and miss a line that passes from one reader to the next. */
const TERMINAL_QUIET_LOOKS = 3;

/** The script may hold the pipe open on this, which the command must close. */
export const PIPE_DESCRIPTOR = 7;
/** Spares a run the start of `mkfifo`. dash makes a here-document of a pipe, whose other end Linux can open anew. */
const UNNAMED_PIPE = `{ command exec 6<<END
END
  [ -p /proc/self/fd/6 ] && command exec ${PIPE_DESCRIPTOR}>/proc/self/fd/6 &&
  input=/proc/self/fd/6 output=/proc/self/fd/${PIPE_DESCRIPTOR}
}`;

export interface RelayFiles {
  token: string;
  pipe: string;
  spool: string;
  journal: string;
}

/**
 * Shell that starts the relay and sets `$output` to what the command should write to. Unlike a file, a pipe is not
 * truncated by `>/dev/stderr`, and its reader can be paused in place of its writers.
 *
 * `cat` ends when the last writer has gone. On a full disk it fails, and the next one keeps the pipe flowing.
 * `beforeReading` runs when the pipe is there and has no reader yet. The signals are ignored before the fork, since a
 * quick command can end, and hang up on its group, before the relay has had a turn. The caller must trap them anew.
 */
export function relayScript({ token, pipe, spool, journal }: RelayFiles, beforeReading = ''): string {
  return `input=${shellQuote(pipe)} output=${shellQuote(pipe)}
if ${process.platform === 'linux' && !beforeReading ? `${UNNAMED_PIPE} || ` : ''}mkfifo -m 600 "$output"; then
${beforeReading}
  trap '' TERM INT HUP QUIT USR1 USR2
  (
    exec <"$input" >>${shellQuote(spool)} ${TERMINAL_DESCRIPTOR}>&- 6<&- ${PIPE_DESCRIPTOR}>&-
    export ${RUN_VARIABLE}=${token}
    until cat; do :; done
  ) &
  echo "relay $!" >>${shellQuote(journal)}
else output=${shellQuote(spool)}
fi
exec 6<&-`;
}

/** Where the system has those, so that the copier of a flood does not interrupt the writer for every line. */
function runAsBatchJob({ pid }: ProcessInfo): void {
  if (process.platform === 'linux')
    execFile('chrt', ['-b', '-p', '0', String(pid)], { env: { PATH: '/usr/bin:/bin' } }, () => {});
}

/**
 * The shell and `cat` that copy a run's output to the spool, and before them those that hold its terminal, if it has
 * one. A run of the first release has none, and writes there itself.
 */
export class Relay implements SpoolWriter {
  private shellPid?: number;
  private copier?: ProcessInfo;

  constructor(
    private readonly journal: Journal,
    private readonly tree: ProcessTree,
    private readonly hasTerminal: () => boolean,
  ) {}

  private get pid(): number | undefined {
    this.shellPid ??= this.journal.noted('relay');
    return this.shellPid;
  }

  private get holder(): number | undefined {
    return this.hasTerminal() ? this.journal.noted('terminal') : undefined;
  }

  /** The others among a run's processes. */
  without(members: ProcessInfo[]): ProcessInfo[] {
    const shells = [this.pid, this.holder];
    return members.filter(({ pid, ppid }) => !shells.includes(pid) && !shells.includes(ppid));
  }

  async whilePaused(work: () => void): Promise<boolean> {
    if (this.pid === undefined) return false;
    if (!this.copier || !(await isAlive(this.copier))) {
      [, this.copier] = await this.processes();
      if (this.copier) runAsBatchJob(this.copier);
    }
    return this.copier !== undefined && whilePaused(this.copier, work);
  }

  /** Returns when what has been written so far is in the spool: the relay has ended, or sleeps on an empty pipe. */
  async flush(): Promise<void> {
    await this.flushTerminal();
    const deadline = performance.now() + LONGEST_FLUSH_MS;
    do {
      const [shell, copier] = await this.processes();
      if (!shell || (copier && !copier.busy && !copier.paused)) return;
      await sleep(2);
    } while (performance.now() < deadline);
  }

  /** For when the run's other processes are gone. One that escaped could hold the pipe open for ever. */
  async end(): Promise<void> {
    await this.flush();
    for (const info of [...(await this.holders()), ...(await this.processes())])
      if (info) sendSignal(info.pid, 'SIGKILL');
  }

  /** Its holder ends when all is read, unless a background child still has the terminal. */
  private async flushTerminal(): Promise<void> {
    const began = performance.now();
    let [busyAt, quietLooks] = [began, 0];
    while (performance.now() - busyAt < TERMINAL_QUIET_MS || quietLooks < TERMINAL_QUIET_LOOKS) {
      const holders = await this.holders();
      if (holders.length === 0 || performance.now() - began > 3 * LONGEST_FLUSH_MS) return;
      const all = [...holders, ...(await this.processes())];
      if (all.some((info) => info?.busy || info?.paused)) [busyAt, quietLooks] = [performance.now(), 0];
      else quietLooks++;
      await sleep(2);
    }
  }

  private async holders(): Promise<ProcessInfo[]> {
    const { holder } = this;
    if (holder === undefined || !(await inspector.process(holder))) return [];
    return (await this.tree.members()).filter(({ pid, ppid }) => pid === holder || ppid === holder);
  }

  private async processes(): Promise<[shell?: ProcessInfo, copier?: ProcessInfo]> {
    const relay = this.pid;
    if (relay === undefined || !(await inspector.process(relay))) return [];
    const members = await this.tree.members();
    return [members.find(({ pid }) => pid === relay), members.find(({ ppid }) => ppid === relay)];
  }
}
