import type { Failure } from '@port-daddy/client';
import { overlay } from '@port-daddy/config';
import { EXAMINED_LINES, errorLine, telling } from '@port-daddy/diagnosis';
import { LONGEST_BUILD_MINUTES, type Overdue } from '../health/build-patience.ts';
import type { WrongPort } from '../health/wrong-port.ts';
import { advise, explainExit, type Setting, timeoutReason } from './explain.ts';
import type { Examined } from './surroundings.ts';

/** Gathers what is known of a local instance, to say why it failed or is slow. */
export class Evidence {
  constructor(private readonly sources: Examined) {}

  /** The last whole lines that are stored, of its run or from a cursor on. */
  lastLines(from = this.sources.record.logStart): string[] {
    return this.sources.log.lastLines(EXAMINED_LINES, from);
  }

  /** Its last lines, up to the very last byte. */
  output(): string[] {
    this.sources.log.drain(true);
    return this.lastLines();
  }

  setting(output: string[]): Setting {
    const { spec, root, peers, record } = this.sources;
    const { name, cwd, port, task, needs } = spec;
    const { cmd, env } = record.launch;
    return {
      ...{ name, cmd, cwd, root, port, task, needs, output },
      env: overlay(spec.env, env),
      adHoc: Boolean(spec.adHoc),
      peers: peers(),
    };
  }

  async explainExit(): Promise<Failure> {
    const { run, record } = this.sources;
    const exit = await run.ended();
    const leftBehind = exit.code === 0 ? await run.serviceProcesses() : [];
    return explainExit(this.setting(this.output()), exit, { leftBehind, wasHealthy: record.wasHealthy });
  }

  async explainTimeout(seconds: number, lastCheck?: string, wrongPort?: WrongPort): Promise<Failure> {
    const { spec, record } = this.sources;
    const output = this.output();
    const failure = { reason: timeoutReason(seconds, spec.task), lastCheck, output: telling(output) };
    if (wrongPort) return { ...failure, reason: `${failure.reason}; it ${wrongPort.reason}`, hint: wrongPort.hint };
    const awaitsLine = record.launch.check?.mode === 'log';
    return { ...failure, hint: await advise(this.setting(output), { type: 'timeout', lastCheck, awaitsLine }) };
  }

  async explainBuild(seconds: number, { tool, how }: NonNullable<Overdue['build']>): Promise<Failure> {
    const output = this.output();
    const reasons = {
      still: `timed out: ${tool} made no progress for ${seconds}s`,
      endless: `timed out: ${tool} has not finished after ${LONGEST_BUILD_MINUTES} minutes`,
      'cut short': timeoutReason(seconds),
    };
    const hint = await advise(this.setting(output), { type: 'build', tool, wasCutShort: how === 'cut short' });
    return { reason: reasons[how], output: telling(output), hint };
  }

  describeWait(lastCheck = 'no answer yet'): string {
    const error = errorLine(this.lastLines());
    return `${lastCheck}${error ? `. Its output shows: ${error}` : ''}`;
  }
}
