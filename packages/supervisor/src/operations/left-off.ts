import type { ServiceConfig } from '@port-daddy/config';
import { migrates } from '@port-daddy/diagnosis';
import { shellQuote } from '@port-daddy/system';
import type { StartOrder } from './start-order.ts';

/** The scan's note says why, and then how to start it. */
function why(note: string): string {
  const reason = /^Not started by default: (.*?)\. To start it: /.exec(note)?.[1];
  return reason ? `It is off because ${reason}.` : note;
}

/** The apps whose tables a migration makes: those of its folder, or else all that need its database. */
function usersOf(task: ServiceConfig, { config, plan: { graph } }: StartOrder): ServiceConfig[] {
  const all = [...config.services.values()];
  const apps = all.filter(({ task, source, kind }) => !task && source.type === 'command' && kind !== 'infra');
  const data = graph.withNeeds([task.name]).filter((name) => !config.services.get(name)?.task);
  const users = apps.filter(({ needs }) => needs.some((need) => data.includes(need)));
  const beside = (data.length > 0 ? users : apps).filter(({ cwd }) => cwd === task.cwd);
  return beside.length > 0 ? beside : users;
}

/** A sentence for each migration that the selection has never had, because it does not start by itself. */
export function leftOffNotes(order: StartOrder): string[] {
  const { stack, config, plan } = order;
  return plan.onDemand.flatMap((name) => {
    const task = config.services.get(name);
    // Without a note, someone has turned it off on purpose.
    if (!task?.task || !task.note || !plan.skipped.includes(name)) return [];
    if (!migrates({ name, cmd: task.source.type === 'command' ? task.source.cmd : undefined })) return [];
    if (stack.setUp.hasRun(name) || stack.services.get(name)?.ranAt) return [];
    const users = usersOf(task, order).flatMap((app) => (plan.skipped.includes(app.name) ? [] : app.name));
    if (users.length === 0) return [];
    const effect = `The migration ${name} has not run, so ${users.join(', ')} may find no tables.`;
    return `${effect} ${why(task.note)} To run it: pd up ${shellQuote(name)}`;
  });
}
