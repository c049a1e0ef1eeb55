import { filesNamedBy } from '../ecosystems/node/local-scripts.ts';
import { packageManagerOf, runShell } from '../ecosystems/node/package-manager.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import { newTask, sharedWith } from '../model/new-program.ts';
import type { Program } from '../model/program.ts';
import { ONE_SHOT, programOf } from './programs.ts';
import { commandLine } from './service.ts';

const RUNS_HERE = /^(npm|npx|pnpm|yarn|bun|node|tsx|python3?|(ba)?sh \.?\/?[\w/-]+\.sh|\.\/[\w/-]+\.sh)\b/;

/** The one-shot containers that are built from an application's folder, where its manifests gave no such task. */
export function composeTasks(
  repo: Repository,
  compose: readonly ComposeService[],
  programs: readonly Program[],
): Program[] {
  const tasks: Program[] = [];
  for (const container of compose.filter(
    ({ name, optional, context }) => ONE_SHOT.test(name) && !optional && context,
  )) {
    const { name, file } = container;
    const chore = /seed/.test(name) ? 'seed' : 'migrate';
    const app = programOf({ ...container, name: '', command: [], entrypoint: [] }, programs);
    const isDone = [...programs, ...tasks].some(
      (other) => other.chore === chore && (!app || other.dir === app.dir || app.libraries.includes(other.dir)),
    );
    if (isDone) continue;
    const text = commandLine(container).replace(/^(ba)?sh -c +["']?|["']$/g, '');
    // An absolute path or a container's name means nothing outside the container.
    const isForContainer =
      /(^|\s)\//.test(text) || compose.some((other) => text.includes(`${other.name}:`) && other.image);
    if (!app || !RUNS_HERE.test(text) || isForContainer) {
      repo.leaveOut(file, `the one-shot container ${name}`);
      continue;
    }
    const isScript = /^(tsx|npx) /.test(text);
    const cmd = isScript
      ? runShell(packageManagerOf(repo, app.dir), text)
      : text.replace(/^python3?\b/, (word) => app.interpreter ?? word);
    const found = { dir: app.dir, file, name, manifest: {}, scripts: {}, dependencies: [], installed: [] };
    const connects = filesNamedBy(repo, found, text.split(' '));
    const when = chore === 'seed' ? { once: true } : { inputs: ['**/migrations', '**/*.sql'] };
    tasks.push(
      newTask(chore, app.framework.id, file, `${name} runs it once`, { ...sharedWith(app), cmd, connects, ...when }),
    );
  }
  return tasks;
}
