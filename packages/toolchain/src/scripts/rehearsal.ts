// What a manager puts in a script's environment depends on its version, its settings and the machine. Rather than
// guess, pd has it run a script in a scratch package with the same settings, once for all packages that share them.
import fs from 'node:fs';
import path from 'node:path';
import { type Environment, isVariableName, withoutLinks } from '@port-daddy/system';
import { type Context, run } from '../programs.ts';
import type { Call } from './call.ts';
import { Doubt, doubt } from './doubt.ts';
import { type Manager, stampOf } from './manager.ts';
import { foldersUpFrom, type Project } from './project.ts';
import { assertNoYarnSettingsIn, type Settings, textOf } from './settings.ts';
import { scriptOf, type Variables } from './variables.ts';

/** What a manager does for any package in such a place. */
export interface Lesson {
  /** Undefined removes a variable. */
  changesFor(project: Project): Environment;
  /** Whether it runs pre and post scripts. */
  runsHooks: boolean;
}

interface Scene {
  manager: Manager;
  verb: Call['verb'];
  settings: Settings;
  isMember: boolean;
  hasWorkspaces: boolean;
}

const LIMIT_MS = 30_000;
const EXIT_CODE = 3;
const MOST_LESSONS = 64;
/** All that a manager may set. */
const WRITTEN = /^(p?npm_.*|yarn_.*|PATH|HOME|NODE|NODE_ENV|NODE_PATH|EDITOR|COLOR|INIT_CWD)$/i;
/** What else it reads. */
const READ = /^(XDG_.*|COREPACK_.*|PREFIX|DESTDIR|VISUAL|CI|NO_COLOR|(https?_|no_)?proxy)$/i;
const SHELLS_OWN = /^(_|PWD|OLDPWD|SHLVL|IFS|OPTIND|PPID|PS\d|__CF_USER_TEXT_ENCODING)$/;

const lessons = new Map<string, Promise<Lesson>>();

const binFolders = (dir: string) => foldersUpFrom(dir).map((folder) => path.join(folder, 'node_modules/.bin'));

function setStage({ manager, verb, settings, isMember, hasWorkspaces }: Scene, root: string, dir: string) {
  const script = verb === 'run' ? 'rehearse' : verb;
  const manifest = {
    name: 'rehearsal',
    version: '1.0.0',
    private: true,
    config: { port: 1, deep: { off: false } },
    engines: { node: '*' },
    bin: './main.js',
    scripts: { [`pre${script}`]: ': >hooked', [script]: `/usr/bin/env -0 >seen && exit ${EXIT_CODE}` },
    ...(hasWorkspaces && !isMember && { workspaces: ['member'] }),
  };
  fs.mkdirSync(dir, { recursive: true });
  const write = (folder: string, files: Variables) => {
    for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  };
  write(root, { ...settings.root, 'package.json': JSON.stringify({ private: true, workspaces: ['member'] }) });
  write(dir, { ...settings.own, 'package.json': JSON.stringify(manifest) });
  const words = verb === 'run' ? ['run', script] : [verb];
  const call: Call = { manager: manager.name, verb, script, words, args: [] };
  return { words, expected: scriptOf(manager, manifest, call, script).variables };
}

function readSeen(file: string): Variables {
  const pairs = fs.readFileSync(file, 'utf8').split('\0').slice(0, -1);
  return Object.fromEntries(pairs.map((pair) => [pair.split('=', 1)[0], pair.slice(pair.indexOf('=') + 1)]));
}

/** The variables that differ, apart from the package's own, which must be as `scriptOf` has them. */
function changesBetween(given: Environment, seen: Variables, expected: Variables, { name, version }: Manager) {
  const surprise = (variable: string) => doubt(`${name} ${version} sets ${variable} in a way that pd does not know`);
  const changes: Record<string, string | undefined> = {};
  for (const variable of new Set([given, seen, expected].flatMap(Object.keys))) {
    if (variable in expected) {
      if (seen[variable] !== expected[variable]) surprise(variable);
    } else if (seen[variable] !== given[variable] && !SHELLS_OWN.test(variable)) {
      // No shell can set such a name, and dash drops it.
      if (!isVariableName(variable) && !(variable in seen)) continue;
      const isOfPackage = variable in seen && /^npm_package_(?!json$)/.test(variable);
      if (isOfPackage || !WRITTEN.test(variable) || !isVariableName(variable)) surprise(variable);
      changes[variable] = seen[variable];
    }
  }
  return changes;
}

async function rehearse(scene: Scene, context: Context): Promise<Lesson> {
  const { manager } = scene;
  fs.mkdirSync(context.home.dir, { recursive: true, mode: 0o700 });
  const scratch = withoutLinks(fs.mkdtempSync(path.join(context.home.dir, 'rehearsal-')));
  try {
    if (manager.name === 'yarn') assertNoYarnSettingsIn(foldersUpFrom(scratch), context);
    // Deep, so that a setting such as `cache=../../x` stays inside and is noticed.
    const root = path.join(scratch, '_/_/_/_/_/_/root');
    const dir = scene.isMember ? path.join(root, 'member') : root;
    const { words, expected } = setStage(scene, root, dir);
    // The options are meant for the service, and may name files of its folder or open a debugger's port.
    const { NODE_OPTIONS: _, ...given } = context.env;
    const { code, timedOut } = await run(manager.file, words, { env: given, cwd: dir }, LIMIT_MS);
    if (timedOut) throw new Error(`${manager.name} did not answer`);
    if (!fs.existsSync(path.join(dir, 'seen'))) doubt(`${manager.name} failed on a trial script`);
    if (code !== EXIT_CODE) doubt(`${manager.name} ${manager.version} does not pass on a script's exit code here`);
    const changes = changesBetween(given, readSeen(path.join(dir, 'seen')), expected, manager);

    const folders = (changes.PATH ?? '').split(path.delimiter);
    // npm begins with a folder for each level. Yarn begins with a temporary one that holds `node` and `yarn`.
    const own = { npm: binFolders(dir), pnpm: [], yarn: folders.slice(0, 1).filter((first) => /\/yarn--/.test(first)) };
    if (own[manager.name].some((folder, index) => folders[index] !== folder)) doubt('npm sets an unknown PATH');
    changes.PATH = folders.slice(own[manager.name].length).join(path.delimiter);
    for (const [variable, value] of Object.entries(changes))
      if (value?.replaceAll(root, '').includes(scratch)) doubt(`${variable} leads out of the project`);

    const moved = (value: string, project: Project) =>
      value
        .split(dir)
        .map((part) => part.split(root).join(project.root))
        .join(project.dir);
    return {
      runsHooks: fs.existsSync(path.join(dir, 'hooked')),
      changesFor(project) {
        const entries = Object.entries(changes).map(([name, value]) => [name, value && moved(value, project)]);
        const variables = Object.fromEntries(entries);
        const first = manager.name === 'npm' ? binFolders(project.dir) : [];
        return { ...variables, PATH: [...first, variables.PATH].join(path.delimiter) };
      },
    };
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

/** Remembered for as long as this process lives and nothing that the manager reads has changed. */
export function lessonFor(manager: Manager, call: Call, project: Project, settings: Settings, context: Context) {
  const hasWorkspaces = Boolean(project.rootManifest.workspaces);
  const scene = { manager, verb: call.verb, settings, isMember: project.dir !== project.root, hasWorkspaces };
  const mentioned = new Set(textOf(settings).match(/(?<=\$\{)\w+/g));
  const variables = Object.entries(context.env).filter(
    ([name]) => WRITTEN.test(name) || READ.test(name) || mentioned.has(name),
  );
  const key = JSON.stringify([{ ...scene, manager: stampOf(manager) }, variables.sort()]);
  const lesson = lessons.get(key) ?? rehearse(scene, context);
  lessons.delete(key);
  lessons.set(key, lesson);
  for (const oldest of [...lessons.keys()].slice(0, -MOST_LESSONS)) lessons.delete(oldest);
  lesson.catch((error) => error instanceof Doubt || lessons.delete(key));
  return lesson;
}
