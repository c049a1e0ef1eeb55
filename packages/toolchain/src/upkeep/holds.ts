import fs from 'node:fs';
import path from 'node:path';
import {
  commandLines,
  type Environment,
  type Home,
  inspector,
  readIfPresent,
  unique,
  withoutLinks,
} from '@port-daddy/system';
import { userFolder } from '../npm/settings.ts';
import { entriesOf } from '../sources/folder.ts';
import { pins } from '../sources/usage.ts';
import type { FetchedTool } from './inventory.ts';

export interface Holders {
  home: Pick<Home, 'dir' | 'stacks'>;
  env: Environment;
  /** The roots of projects with a service that has no process now and may get one without another `pd up`. */
  restless: readonly string[];
}

/** Why a tool must stay, in words that complete "It is kept: ...". */
export type HoldOn = (tool: FetchedTool) => string | undefined;

const SEARCH_DEPTH = 6;
const NOT_SEARCHED = /^(node_modules|\.git|target|vendor|__pycache__)$/;

function filesNamed(name: string, dir: string, depth = SEARCH_DEPTH): string[] {
  try {
    const entries = fs.readdirSync(dir, { withFileTypes: true });
    if (entries.some((entry) => entry.name === name)) return [path.join(dir, name)];
    return entries
      .filter((entry) => depth > 0 && !NOT_SEARCHED.test(entry.name))
      .flatMap((entry) => {
        // A link, as a `.venv` may be, is looked into but not walked.
        const further = entry.isDirectory() ? depth - 1 : 0;
        return entry.isFile() ? [] : filesNamed(name, path.join(dir, entry.name), further);
      });
  } catch {
    return [];
  }
}

/** Where Poetry, Pipenv, PDM and Hatch keep the venvs of projects. */
function venvStores(env: Environment): string[] {
  const user = userFolder(env);
  const caches = [env.XDG_CACHE_HOME ?? `${user}/.cache`, `${user}/Library/Caches`];
  const data = [env.XDG_DATA_HOME ?? `${user}/.local/share`, `${user}/Library/Application Support`];
  return [
    ...[env.POETRY_VIRTUALENVS_PATH, env.POETRY_CACHE_DIR, env.WORKON_HOME].flatMap((dir) => dir || []),
    ...caches.map((dir) => `${dir}/pypoetry/virtualenvs`),
    ...data.flatMap((dir) => ['virtualenvs', 'pdm/venvs', 'hatch/env', 'uv/tools'].map((name) => `${dir}/${name}`)),
  ];
}

function venvOn({ root, projects, receipt }: FetchedTool, env: Environment): string | undefined {
  if (!receipt?.packages.some(({ name }) => name === 'python')) return undefined;
  return [...projects, ...venvStores(env)]
    .flatMap((dir) => filesNamed('pyvenv.cfg', dir))
    .map((file) => path.dirname(file))
    .find((venv) => withoutLinks(path.join(venv, 'bin/python')).startsWith(`${withoutLinks(root)}/`));
}

/** A database that was made before there were pins has none until its next start. */
function clusterOf({ name, version }: FetchedTool, stacks: string[], pinned: string[]): string | undefined {
  if (!name.startsWith('@embedded-postgres/')) return undefined;
  return stacks
    .flatMap((stack) => filesNamed('PG_VERSION', path.join(stack, 'data')))
    .filter((file) => !pinned.some((holder) => file.startsWith(`${holder}/`)))
    .filter((file) => version.startsWith(`${readIfPresent(file)?.trim()}.`))
    .map((file) => path.dirname(file))[0];
}

/** The text of what runs: each run's script has its PATH and command, and other processes have their own. */
async function running(stacks: string[]): Promise<{ who: string; text: string }[]> {
  const runs = stacks.flatMap((stack) =>
    entriesOf(path.join(stack, 'run'))
      .filter((entry) => entry.endsWith('.run'))
      .map((entry) => readIfPresent(path.join(stack, 'run', entry)) ?? '')
      .map((text) => ({ who: `a service of ${path.basename(stack).replace(/-[^-]+$/, '')}`, text })),
  );
  const processes = (await inspector.processes()).filter(({ pid }) => pid !== process.pid);
  const lines = await commandLines(processes.map(({ pid }) => pid));
  const others = processes.map(({ pid, name }) => ({
    who: `${name} (pid ${pid})`,
    text: `${lines.get(pid)} ${withoutLinks(`/proc/${pid}/exe`)}`,
  }));
  return [...runs, ...others];
}

export async function findHolds({ home, env, restless }: Holders): Promise<HoldOn> {
  const stacks = entriesOf(home.stacks).map((entry) => path.join(home.stacks, entry));
  const users = await running(stacks);
  const pinned = pins(home);
  return (tool) => {
    const paths = unique([tool.root, withoutLinks(tool.root)]).map((root) => `${root}/`);
    const user = users.find(({ text }) => paths.some((each) => text.includes(each)));
    if (user) return `${user.who} runs on it`;
    const project = tool.projects.find((root) => restless.includes(root));
    if (project) return `a service of ${path.basename(project)} may start on it`;
    const holders = pinned.map(({ holder }) => holder);
    const data = pinned.find(({ root }) => root === tool.root)?.holder ?? clusterOf(tool, stacks, holders);
    if (data) return `the data in ${data} needs it`;
    const venv = venvOn(tool, env);
    return venv && `the venv ${venv} links to it`;
  };
}
