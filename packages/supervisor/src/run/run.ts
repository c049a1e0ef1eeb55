import fs from 'node:fs';
import path from 'node:path';
import type { AppEnd, Pm2 } from '@port-daddy/pm2';
import {
  identify,
  inspector,
  isAlive,
  type ProcessId,
  type ProcessInfo,
  RUN_VARIABLE,
  race,
  sendSignal,
  sleep,
} from '@port-daddy/system';
import { type Exit, Journal } from './journal.ts';
import { withNodePreload } from './node-preload.ts';
import type { ProcessTable } from './process-table.ts';
import { ProcessTree, signalGroups } from './process-tree.ts';
import { Relay } from './relay.ts';
import { launchScript, type ScriptInput } from './script.ts';
import { TerminalDevice } from './terminal/device.ts';
import { RunTerminal } from './terminal/terminal.ts';
import { newToken } from './token.ts';

export type { Exit };

export interface RunTools {
  pm2: Pm2;
  table: ProcessTable;
}

/** What a later daemon needs to find a run again. */
export interface RunRecord {
  token: string;
  startedAt: number;
  /** The script's shell, which leads the process group. */
  leader?: ProcessId;
  /** It was launched on a terminal. */
  tty?: boolean;
}

/** One launch of a service's command under PM2, with every process that came of it. */
export class Run {
  private readonly tree: ProcessTree;
  private readonly helpers: ProcessTree;
  private readonly script: string;
  private readonly pipe: string;
  private readonly keys: string;
  private readonly journal: Journal;
  private ownTerminal?: RunTerminal;
  private ending?: Promise<Exit>;
  private commandPid?: number;
  private addon?: string;
  private mayHaveHelpers = true;
  readonly output: Relay;
  /** Set once the command has ended. */
  exit?: Exit;

  /** With the file of the native addon, it gets a terminal. */
  static create(tools: RunTools, dir: string, addon?: string): Run {
    const run = new Run(tools, dir, { token: newToken(dir), startedAt: Date.now(), ...(addon && { tty: true }) });
    run.addon = addon;
    run.mayHaveHelpers = false;
    return run;
  }

  constructor(
    private readonly tools: RunTools,
    private readonly dir: string,
    readonly record: RunRecord,
  ) {
    this.tree = new ProcessTree(tools.table, record.token);
    this.helpers = new ProcessTree(tools.table, `${record.token}c`);
    this.script = path.join(dir, `${record.token}.run`);
    this.pipe = path.join(dir, `${record.token}.pipe`);
    this.keys = path.join(dir, `${record.token}.keys`);
    this.journal = new Journal(path.join(dir, `${record.token}.journal`));
    this.output = new Relay(this.journal, this.tree, () => record.tty === true);
    if (record.leader) this.tree.add(record.leader);
  }

  /** Marks health and shutdown commands, so that those of a killed daemon are found too. */
  markHelper() {
    this.mayHaveHelpers = true;
    return { [RUN_VARIABLE]: `${this.record.token}c` };
  }

  /** The command's own process, while it runs. */
  get pid(): number | undefined {
    this.commandPid ??= this.journal.noted('pid');
    return this.exit ? undefined : (this.commandPid ?? this.record.leader?.pid);
  }

  get terminal(): RunTerminal | undefined {
    if (this.record.tty)
      this.ownTerminal ??= new RunTerminal(new TerminalDevice(this.journal, this.keys, () => this.exit !== undefined));
    return this.ownTerminal;
  }

  async launch(name: string, input: Omit<ScriptInput, 'token' | 'journal' | 'pipe' | 'keys' | 'addon'>): Promise<void> {
    const { token } = this.record;
    fs.mkdirSync(this.dir, { recursive: true, mode: 0o700 });
    fs.writeFileSync(this.journal.file, '', { mode: 0o600 });
    const steps = input.steps.map((step) => withNodePreload(step, path.dirname(this.dir)));
    const files = { journal: this.journal.file, pipe: this.pipe, keys: this.keys, addon: this.addon };
    const script = launchScript({ ...input, steps, ...files, token });
    fs.writeFileSync(this.script, script, { mode: 0o600 });
    this.record.leader = await identify(await this.tools.pm2.launch(name, token, this.script));
    this.record.startedAt = Date.now();
    if (this.record.leader) this.tree.add(this.record.leader);
    void this.ended();
  }

  /** By then its last output is in the spool. */
  ended(): Promise<Exit> {
    this.ending ??= (async () => {
      const { token, leader } = this.record;
      const [watched, wasAlive] = [this.tools.pm2.endOf(token), leader && (await isAlive(leader))];
      const how: AppEnd = (await watched) ?? 'lost';
      if (leader && wasAlive) this.tree.addGroupOf(leader);
      // A loss of PM2 ends it with a code that is not the service's fault.
      const exit = how === 'lost' ? {} : this.journal.exit();
      await this.output.flush().catch((error) => console.error('Waiting for the last output failed:', error));
      this.exit = exit;
      return this.exit;
    })();
    return this.ending;
  }

  /** Whether the command still runs at this very moment, ahead of any event that says otherwise. */
  async isRunning(): Promise<boolean> {
    const { leader } = this.record;
    const pid = this.journal.noted('pid');
    // On a busy machine the script can take a while to note the end of its command.
    if (pid !== undefined && !(await inspector.process(pid))) return false;
    return (
      !this.exit &&
      this.journal.noted('exit') === undefined &&
      (leader ? await isAlive(leader) : (await this.members()).length > 0)
    );
  }

  /** Whether the command wants a core, or has yet to begin. */
  async isBusy(): Promise<boolean> {
    const { pid } = this;
    return pid !== undefined && (this.commandPid === undefined || (await inspector.process(pid))?.busy === true);
  }

  /** A cheap look for an end whose event is still on its way. */
  seemsEnded(): boolean {
    const { pid } = this;
    return pid === undefined ? this.exit !== undefined : !sendSignal(pid, 0);
  }

  /** Every process of the run but the relay, which ends after them. */
  async members(): Promise<ProcessInfo[]> {
    return this.output.without(await this.tree.members());
  }

  /** Like `members`, as of a moment ago. */
  async recentMembers(): Promise<ProcessInfo[]> {
    return this.output.without(await this.tree.recentMembers());
  }

  /** Its processes as of a moment ago, without the lifeline, which holds PM2's socket. */
  async recentPids(): Promise<number[]> {
    const lifeline = this.journal.noted('lifeline');
    return (await this.recentMembers()).map(({ pid }) => pid).filter((pid) => pid !== lifeline);
  }

  /** The service's own processes, without the script's. */
  async serviceProcesses(): Promise<ProcessInfo[]> {
    const lifeline = this.journal.noted('lifeline');
    const leader = this.record.leader?.pid;
    return (await this.members()).filter(({ pid, ppid }) => pid !== leader && pid !== lifeline && ppid !== lifeline);
  }

  /** Waits for the script to reach the command. */
  async untilBegun(): Promise<void> {
    for (let tries = 0; tries < 200 && this.journal.noted('pid') === undefined && (await this.isRunning()); tries++)
      await sleep(10);
  }

  /** Readies the run for a stop signal: the command has begun, and the lifeline will not send a second one. */
  async disarm(): Promise<ProcessInfo[]> {
    await this.untilBegun();
    const lifeline = this.journal.noted('lifeline');
    const members = await this.members();
    for (const { pid, ppid } of members) if (pid === lifeline || ppid === lifeline) sendSignal(pid, 'SIGKILL');
    return members;
  }

  /** An earlier daemon may have died while it held the relay still, or in the first release the whole service. */
  async resume(): Promise<void> {
    signalGroups(
      (await this.tree.members()).filter(({ paused }) => paused),
      'SIGCONT',
    );
  }

  async endHelpers(): Promise<void> {
    if (this.mayHaveHelpers) signalGroups(await this.helpers.members(), 'SIGKILL');
  }

  /** Forgets a run whose processes are gone. */
  async release(): Promise<void> {
    await this.endHelpers();
    // Until PM2 has seen the exit, deleting the app would have it signal the pid.
    await race<unknown>(
      undefined,
      () => this.ended(),
      (signal) => sleep(2000, signal),
    );
    await this.output.end();
    await this.terminal?.close();
    await this.tools.pm2.forget(this.record.token);
    for (const file of [this.script, this.journal.file, this.pipe, this.keys]) fs.rmSync(file, { force: true });
  }
}
