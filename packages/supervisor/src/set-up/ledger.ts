import { randomUUID } from 'node:crypto';
import { PortDaddyError } from '@port-daddy/system';
import type { ServiceSpec } from '../service/spec.ts';
import type { SetUp } from './definition.ts';
import { Digests } from './digests.ts';
import { type Data, type Receipt, type TaskRecord, TaskRecords } from './records.ts';

/** Why a task is to run whatever its record says: someone named it, or a file that it watches changed. */
export type Urge = 'named' | 'watched';

/** A task that does not run. With a `note` it is not up to date, but held back. */
export type Skip = { upToDate: true; note?: undefined } | { upToDate?: undefined; note: string };

/** The id of data that was there before anything gave it one. */
const FOUND = 'found';

const loadGlobs = () => import('./globs.ts');

/** Whether a `once` task has had this data. A source that it has only come to need since does not make the rest new. */
function hasServed({ done, served = {} }: TaskRecord, data: Data): boolean {
  const known = Object.entries(data).filter(([source]) => Object.hasOwn(served, source));
  const isSameData = known.length > 0 || Object.keys(data).length === 0;
  return done !== undefined && isSameData && known.every(([source, id]) => served[source]?.includes(id));
}

/** Decides which of a stack's set-up tasks must run, and keeps the record of those that did. */
export class SetUpLedger {
  private readonly records: TaskRecords;
  private readonly digests = new Digests();

  constructor(
    dir: string,
    private readonly dataIdOf: (preset: string) => string | undefined,
  ) {
    this.records = new TaskRecords(dir);
  }

  /** Call it once the task's needs are ready. Unless it is skipped, its last run no longer counts from here on. */
  async begin(spec: ServiceSpec, urge: Urge | undefined, signal: AbortSignal): Promise<Skip | undefined> {
    const { name, cwd, setUp } = spec;
    if (!setUp) return undefined;
    const { findOutputs, inputFiles } = await loadGlobs();
    const record = this.records.read(name);
    const outputs = await findOutputs(cwd, setUp.outputs);
    const inputs = await this.digests.of(await inputFiles(cwd, setUp, false), signal);
    const now: Receipt = { command: setUp.command, inputs, data: this.dataOf(setUp) };
    if (urge !== 'named') {
      const mayHold = [...outputs.values()].every(Boolean) && (setUp.once || !(urge || spec.shutdownCmd));
      if (mayHold && (await this.holds(record, now, cwd, setUp, signal))) return { upToDate: true };
      const reason = this.reasonToHoldBack(setUp, now.data);
      if (reason) return { note: `${reason}. To run it there: pd up ${name}` };
      if (setUp.objection) {
        const hint = `${setUp.objection.fix} To run it as it is: pd up ${name}`;
        throw new PortDaddyError(setUp.objection.reason, 'REDIRECTED', 409, { hint });
      }
    }
    signal.throwIfAborted();
    const missing = [...outputs].filter(([, exists]) => !exists).map(([glob]) => [glob, randomUUID()]);
    const made = { ...record.made, ...Object.fromEntries(missing) };
    this.records.write(name, { begun: now, made, served: record.served });
    return undefined;
  }

  /** Records a run that exited 0. Returns the outputs that it did not make. */
  async finish({ name, cwd, setUp }: ServiceSpec, signal: AbortSignal): Promise<string[]> {
    const { begun, made, served = {} } = setUp ? this.records.read(name) : ({} as TaskRecord);
    if (!setUp || !begun) return [];
    const { findOutputs, inputFiles } = await loadGlobs();
    const rewritten = await this.digests.of(await inputFiles(cwd, setUp, true), signal);
    const history = Object.entries(begun.data).map(([source, id]) => {
      const earlier = Object.hasOwn(served, source) ? (served[source] ?? []) : [];
      return [source, [...new Set([id, ...earlier])].slice(0, 8)];
    });
    this.records.write(name, { done: { ...begun, rewritten }, made, served: Object.fromEntries(history) });
    return [...(await findOutputs(cwd, setUp.outputs))].filter(([, exists]) => !exists).map(([glob]) => glob);
  }

  /** Whether its last run succeeded. */
  hasRun(name: string): boolean {
    return this.records.read(name).done !== undefined;
  }

  private async holds(record: TaskRecord, now: Receipt, cwd: string, setUp: SetUp, signal: AbortSignal) {
    if (setUp.once) return hasServed(record, now.data);
    const { done } = record;
    if (done?.command !== now.command || done.inputs !== now.inputs) return false;
    if (Object.entries(now.data).some(([source, id]) => done.data?.[source] !== id)) return false;
    const { inputFiles } = await loadGlobs();
    return done.rewritten === (await this.digests.of(await inputFiles(cwd, setUp, true), signal));
  }

  private dataOf({ presets, makers }: SetUp): Data {
    const outputs = makers.flatMap(({ task, outputs }) => {
      const made = new Map(Object.entries(this.records.read(task).made ?? {}));
      return outputs.map((glob) => [`${task}:${glob}`, made.get(glob) ?? FOUND]);
    });
    return Object.fromEntries([...presets.map((preset) => [preset, this.dataIdOf(preset) ?? FOUND]), ...outputs]);
  }

  /** Nothing runs unasked on data that is not the stack's own. */
  private reasonToHoldBack({ remotes, removed = [], makers }: SetUp, data: Data): string | undefined {
    if (remotes.length > 0) return `it needs ${remotes.join(', ')}, which runs elsewhere`;
    if (removed.length > 0) return `${removed.join(', ')} is set to null, so it would reach a server of your own`;
    for (const { task, outputs } of makers) {
      const found = outputs.find((glob) => data[`${task}:${glob}`] === FOUND);
      if (found) return `${found} was there before pd first ran ${task}, and may hold your own data`;
    }
    return undefined;
  }
}
