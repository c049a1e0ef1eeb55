import type { NoticeEvent, PlanEvent, PlannedService, ServiceEvent } from '@port-daddy/client';
import { count, Notifier } from '@port-daddy/system';
import { Listr, type ListrTask } from 'listr2';
import type { Channel } from '../terminal/channel.ts';
import { span } from '../terminal/durations.ts';
import { describeChange } from './events.ts';
import { InPlaceRenderer } from './in-place-renderer.ts';

interface Row {
  service: PlannedService;
  event?: ServiceEvent;
  /** When a task began to run, or a service to build. */
  began?: number;
  /** A warning, which stays, or else its latest line of output. */
  note?: { text: string; warning: boolean };
}

type TaskHandle = Parameters<ListrTask['task']>[1];

const namesOf = (rows: Row[]) => rows.map(({ service }) => service.name).join(', ');
const isUp = ({ service, event }: Row) =>
  event ? event.status === 'healthy' || event.status === 'completed' : service.kept;
const hasFailed = ({ event }: Row) => event?.failure !== undefined && event.retryInMs === undefined;
const isSettled = (row: Row) =>
  isUp(row) || hasFailed(row) || ['blocked', 'stopped', 'unhealthy'].includes(row.event?.status ?? '');

/** How long a task or a build has been running, once that is long enough to wonder. */
function runningFor({ event, began }: Row): string | undefined {
  const ms = event?.status === 'starting' && began !== undefined ? performance.now() - began : 0;
  return ms >= 2000 ? span(ms) : undefined;
}

/** The progress of a start, redrawn in place. When a line for each service would not fit, a wave gets one line. */
export class LiveWaves {
  /** What the final picture does not show: a crash that was retried, and notices other than a start's progress. */
  readonly unshown: (ServiceEvent | NoticeEvent)[] = [];
  private readonly rows: Map<string, Row>;
  private readonly changes = new Notifier();
  private readonly done: Promise<unknown>;
  private readonly clock = setInterval(() => this.changes.notify(), 500).unref();
  private closed = false;

  constructor(
    plan: PlanEvent,
    private readonly channel: Channel,
  ) {
    this.rows = new Map(plan.services.map((service) => [service.name, { service }]));
    const widest = Math.max(...plan.waves.map((wave) => wave.length));
    const fits = plan.services.length + plan.waves.length + widest + 2 <= (channel.stream.rows || 24);
    const waves = plan.waves.map((names, index) =>
      this[fits ? 'waveTask' : 'compactWaveTask'](
        `Wave ${index + 1}`,
        names.flatMap((name) => this.rows.get(name) ?? []),
      ),
    );
    const rendererOptions = {
      collapseSubtasks: false,
      collapseErrors: false,
      collapseSkips: true,
      showErrorMessage: false,
      showSkipMessage: false,
      suffixSkips: false,
      formatOutput: 'truncate',
    } as const;
    this.done = new Listr(waves, {
      concurrent: plan.eager,
      exitOnError: false,
      registerSignalListeners: false,
      renderer: InPlaceRenderer,
      rendererOptions,
    }).run();
  }

  onEvent(event: ServiceEvent | NoticeEvent): void {
    const row = this.rows.get(event.service ?? '');
    if (event.type === 'notice' && event.progress) {
      if (row && !row.event) row.event = { type: 'service', service: row.service.name, status: 'starting', port: null };
      if (row) row.began ??= performance.now() - event.progress.elapsedMs;
      this.onOutput(event.service ?? '', event.progress.lastLine ?? '');
      return;
    }
    const isTask = row?.service.type === 'task';
    // A row is cut at the terminal's edge, and a task's note goes when the task ends.
    const isCut = event.type === 'service' && event.status === 'completed' && event.detail !== undefined;
    if (event.type === 'service' ? isCut || event.retryInMs !== undefined : isTask || row?.event?.status !== 'starting')
      this.unshown.push(event);
    if (isTask && event.type === 'service' && event.status === 'starting') row.began = performance.now();
    if (row && event.type === 'service') row.event = event;
    if (row && event.type === 'notice') row.note = { text: event.message, warning: true };
    this.changes.notify();
  }

  onOutput(service: string, text: string): void {
    const row = this.rows.get(service);
    if (!row || row.note?.warning || !text.trim()) return;
    row.note = { text, warning: false };
    this.changes.notify();
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.clock);
    this.changes.notify();
    await this.done;
  }

  /** Redraws a task on every change until its rows have settled, and ends it as they did. */
  private async follow(task: TaskHandle, rows: Row[], draw: () => [title: string, output: string]): Promise<void> {
    await this.changes.until(() => {
      const [title, output] = draw();
      if (task.title !== title) task.title = title;
      if (output && task.output !== output) task.output = output;
      return this.closed || rows.every(isSettled);
    });
    if (rows.some(hasFailed)) throw new Error(task.title);
    if (!rows.every(isUp)) task.skip(task.title);
  }

  private describe(row: Row): string {
    const { service, event } = row;
    const { style, prefixes } = this.channel;
    const elapsed = runningFor(row);
    if (elapsed && service.type === 'task') return `${prefixes.of(service.name)} Running... ${style.dim(elapsed)}`;
    const text =
      (event && describeChange(event, this.channel, service.type === 'remote')) ??
      style.dim(service.kept ? 'Already up' : 'Waiting');
    if (elapsed) return `${prefixes.of(service.name)} ${text} ${style.dim(elapsed)}`;
    return `${prefixes.of(service.name)} ${text}${event?.status === 'healthy' && event.port ? `  port ${event.port}` : ''}`;
  }

  private noteOf(row: Row): string {
    const { note } = row;
    return note && !isSettled(row) ? this.channel.style[note.warning ? 'yellow' : 'dim'](note.text) : '';
  }

  private serviceTask(row: Row, onEnd: () => void): ListrTask {
    return {
      title: this.describe(row),
      task: (_, task) => this.follow(task, [row], () => [this.describe(row), this.noteOf(row)]).finally(onEnd),
    };
  }

  private waveTask(label: string, rows: Row[]): ListrTask {
    return {
      title: `${label}  ${this.channel.style.dim(namesOf(rows))}`,
      task: (_, task) => {
        task.title = label;
        let left = rows.length;
        // Left alone, a wave gets its tick even when nothing in it came up.
        const onEnd = () => void (--left === 0 && !rows.every(isUp) && !rows.some(hasFailed) && task.skip(label));
        return task.newListr(
          rows.map((row) => this.serviceTask(row, onEnd)),
          { concurrent: true, exitOnError: false },
        );
      },
    };
  }

  private compactWaveTask(label: string, rows: Row[]): ListrTask {
    const { style } = this.channel;
    return {
      title: `${label}  ${style.dim(count(rows.length, 'service'))}`,
      task: (_, task) =>
        this.follow(task, rows, () => {
          const [failed, pending] = [rows.filter(hasFailed), rows.filter((row) => !isSettled(row))];
          const warned =
            pending.find(({ note }) => note?.warning) ?? pending.find((row) => row.note && runningFor(row));
          const waited = pending.map((row) => [row.service.name, runningFor(row)].filter(Boolean).join(' '));
          return [
            `${label}  ${rows.filter(isUp).length} of ${rows.length} up${failed.length > 0 ? style.red(`; failed: ${namesOf(failed)}`) : ''}`,
            pending.length > 0
              ? `Waiting for ${waited.join(', ')}${warned ? `\n${warned.service.name}: ${this.noteOf(warned)}` : ''}`
              : '',
          ];
        }),
    };
  }
}
