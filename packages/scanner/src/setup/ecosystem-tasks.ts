import { ecosystems, programsRunBy } from '../ecosystems/all.ts';
import type { Ecosystem, Scene, Wait } from '../ecosystems/ecosystem.ts';
import { unique } from '../files/data.ts';
import type { Program } from '../model/program.ts';
import type { Stack } from '../needs/stack.ts';

const WHY = { builds: 'it makes code that it uses', installs: 'it installs its dependencies' };

/** Tells apart the installs of one folder. The first keeps the plain name. */
function namedApart(waits: readonly Wait[]): Map<Program, Program> {
  const tasks = unique(waits.map(({ task }) => task));
  const isSecond = (task: Program) => task.chore === 'install' && tasks.find(({ dir }) => dir === task.dir) !== task;
  return new Map(
    tasks.map((task) => [task, isSecond(task) ? { ...task, role: `${task.framework.id}-install` } : task]),
  );
}

/** Asks every ecosystem for one kind of set-up, and has the programs wait for it. Gives each task with its ecosystem. */
export function addEcosystemTasks(
  kind: keyof typeof WHY,
  scene: Scene,
  stack: Stack,
  own: Map<Program, Ecosystem>,
): Map<Program, Ecosystem> {
  const { repo, programs } = scene;
  const waits = ecosystems.flatMap((ecosystem) => {
    const recognised = new Set(programsRunBy(ecosystem, repo, programs));
    const users = programs.filter((program) => recognised.has(program) || own.get(program) === ecosystem);
    return (ecosystem[kind]?.(scene, users) ?? []).map((wait) => ({ ...wait, ecosystem }));
  });
  const named = namedApart(waits);
  const current = (program: Program) => named.get(program) ?? program;
  for (const { task, waiter } of waits)
    if (waiter) stack.need(current(waiter), current(task), task.evidence[0]?.file ?? task.dir, WHY[kind]);
  const added = waits.filter(({ task }) => !programs.includes(task));
  return new Map(added.map(({ task, ecosystem }) => [current(task), ecosystem]));
}
