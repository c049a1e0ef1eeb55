import { byId, nodeServers, type Step, stepsWithHooks } from '@port-daddy/frameworks';
import { oneOf } from '../../files/data.ts';
import { newProgram, newTask } from '../../model/new-program.ts';
import type { Program } from '../../model/program.ts';
import { type PackageManager, runShell } from './package-manager.ts';
import type { NodePackage } from './packages.ts';
import type { Launch } from './script-command.ts';
import { type Context, packageDetails } from './step-program.ts';

const CONTAINERS = oneOf('docker(-compose)? podman(-compose)? (start|docker)-(database|db|services)\\.sh');
/** Servers of other languages, which their own manifests describe; tunnels to the outside; and what presets are for. */
const NOT_OURS = oneOf(
  'python3? uvicorn flask fastapi uv poetry php go air cargo dotnet rails bundle mix stripe ngrok cloudflared lt smee mongod redis-server pglite-server',
);
const WAITS = oneOf('wait-on wait-port wait-for-it(\\.sh)? sleep echo kill-port clear open(-cli)? true exit');
const WATCHES = /(^| )(--watch|-w|watch|chokidar|onchange)( |=|$)/;
const KEEPS_RUNNING = /(^|:)(watch|api|server|backend|worker)(:|$)/;
const TOUCHES_DATA = /migrat|seed|\bpush\b/;

export const isSameStep = (a: Step, b: Step) => a.script === b.script && a.text === b.text;

/** A step that `pd` does by other means, so that a script which has it cannot be run whole. */
export function isReplaced({ words: [program = ''], parallel, elsewhere }: Step): boolean {
  return CONTAINERS.test(program) || (parallel && (Boolean(elsewhere) || NOT_OURS.test(program)));
}

/** How to run one step of a script without these others. */
export function without(launch: Launch, unwanted: Step[]): Launch {
  const { found, step } = launch;
  const others = unwanted.filter((other) => !isSameStep(other, step));
  if (others.length === 0) return launch;
  const isFree = (script: string) =>
    !stepsWithHooks(found.scripts, script).some((inner) => others.some((other) => isSameStep(other, inner)));
  const entry = [step.entry, step.script].find(isFree);
  return { ...launch, shared: true, bare: !entry, step: entry ? { ...step, entry } : { ...step, takesFlags: false } };
}

/** What a script does besides its servers, where their commands no longer run it: a task before them, and watchers. */
export function restOfScript(
  context: Context,
  manager: PackageManager,
  found: NodePackage,
  script: string,
  lost: Step[],
): Program[] {
  const rest = lost.filter((step) => !WAITS.test(step.words[0] ?? '') && !(step.elsewhere && step.parallel));
  const isWatcher = (step: Step) =>
    step.parallel && !isReplaced(step) && (WATCHES.test(step.words.join(' ')) || KEEPS_RUNNING.test(step.script));
  const before = rest.filter((step) => !step.parallel && !isReplaced(step) && !TOUCHES_DATA.test(step.text));
  for (const step of rest.filter(
    (other) => !isWatcher(other) && !before.includes(other) && !TOUCHES_DATA.test(other.text),
  ))
    context.repo.leaveOut(found.file, `"${step.words.slice(0, 3).join(' ')}" of the script "${script}"`);

  const { dir, libraries } = packageDetails(context, found);
  const why = `the script "${script}" runs it`;
  const watchers = rest.filter(isWatcher).map(({ text, words }) =>
    newProgram({ ...byId(nodeServers, 'node'), type: 'browser' }, found.file, why, {
      ...{ dir, libraries, cmd: runShell(manager, text), port: 'none' },
      role: words[0],
      title: `Watcher (${words[0]})`,
    }),
  );
  if (before.length === 0) return watchers;
  const cmd = runShell(manager, before.map(({ text }) => text).join(' && '));
  return [
    ...watchers,
    newTask('generate', manager, found.file, `${why} first`, { dir, libraries, cmd, role: 'prepare' }),
  ];
}
