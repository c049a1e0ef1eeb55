import fs from 'node:fs';
import path from 'node:path';
import { readIfPresent } from '@port-daddy/system';
import { readNpmSettings, userFolder } from '../npm/settings.ts';
import type { Context } from '../programs.ts';
import type { ManagerName } from './call.ts';
import { doubt } from './doubt.ts';
import type { Manager } from './manager.ts';
import { foldersUpFrom, type Project } from './project.ts';

/** The text of each settings file that exists. */
export interface Settings {
  /** By name, in the package's folder unless that is the root. */
  own: Record<string, string>;
  /** By name, in the root. */
  root: Record<string, string>;
  /** By path: the user's and the machine's. */
  outer: Record<string, string>;
}

const FILES: Record<ManagerName, string[]> = {
  npm: ['.npmrc'],
  pnpm: ['.npmrc', 'pnpm-workspace.yaml'],
  yarn: ['.npmrc', '.yarnrc'],
};

/** Each changes how a script runs, or runs code of its own. */
const TELLTALES: Record<ManagerName, string[]> = {
  npm: [],
  pnpm: ['.pnp.cjs', '.pnpmfile.cjs', '.pnpmfile.mjs', 'node_modules/.hooks'],
  yarn: ['.pnp.js', '.pnp.cjs', 'yarn.json'],
};

/** Settings that do more than to set a variable, unless they are off. Without dashes, since each file spells its own way. */
const DOUBTFUL = new Set(
  `script-shell shell-emulator node-options ignore-scripts scripts-prepend-node-path use-node-version node-version
  execution-env verify-deps-before-run sync-injected-deps-after-scripts config-dependencies pnpmfile global-pnpmfile
  workspace workspaces workspace-root workspace-dir include-workspace-root ignore-workspace recursive filter filter-prod
  dir global location force usage version versions yarn-path env cwd modules-folder`
    .replaceAll('-', '')
    .split(/\s+/),
);
const SETTING = /^[ \t]*["']?(-*[A-Za-z][\w.-]*)(?:\[\])?["']?[ \t]*[=:]?[ \t]*(.*)$/gm;
const YAML_SETTING = /^["']?([A-Za-z][\w-]*)["']?[ \t]*:[ \t]*(.*)$/gm;

const plainly = (key: string) => key.toLowerCase().replace(/[-_]/g, '');
const isDoubtful = (key: string, value: string) => DOUBTFUL.has(plainly(key)) && !/^"?false"?$/.test(value.trim());

function read(files: string[], keyOf: (file: string) => string): Record<string, string> {
  const present = files.filter((file) => fs.existsSync(file));
  return Object.fromEntries(present.map((file) => [keyOf(file), readIfPresent(file) ?? '']));
}

function outerFiles({ name, dir, node }: Manager, context: Context): string[] {
  const { env } = context;
  const home = userFolder(env);
  const named = Object.entries(env).flatMap(([variable, file]) => {
    if (!file || !/^(npm_config_(user|global)config|yarn_config)$/i.test(variable)) return [];
    return path.isAbsolute(file) ? file : doubt(`${variable} is a relative path`);
  });
  const configs = [env.XDG_CONFIG_HOME, path.join(home, '.config'), path.join(home, 'Library/Preferences')];
  const prefixes = [env.PREFIX, path.resolve(node, '../..')];
  const within = (folders: (string | undefined)[], ...files: string[]) =>
    folders.flatMap((folder) => (folder ? files.map((file) => path.join(folder, file)) : []));
  // As root, Yarn has a second home.
  const yarn = () => [
    ...within([home, '/usr/local/share'], '.npmrc', '.yarnrc', '.yarn/config'),
    ...within([...configs, '/etc'], 'yarn/config'),
    ...within([...prefixes, '/'], 'etc/yarnrc'),
  ];
  return [
    ...named,
    ...within([home], '.npmrc'),
    ...within([dir], 'npmrc', 'dist/pnpmrc'),
    ...within(prefixes, 'etc/npmrc'),
    ...[readNpmSettings(context).globalFile ?? []].flat(),
    ...(name === 'pnpm' ? within(configs, 'pnpm/rc', 'pnpm/config.yaml') : name === 'yarn' ? yarn() : []),
  ];
}

/** Yarn reads every folder above its own. */
export function assertNoYarnSettingsIn(folders: string[], { env }: Context): void {
  for (const folder of folders) {
    const names = ['.yarnrc.yml', ...(folder === userFolder(env) ? [] : FILES.yarn)];
    const file = names.map((name) => path.join(folder, name)).find((candidate) => fs.existsSync(candidate));
    if (file) doubt(`Yarn also reads ${file}`);
  }
}

function assertHarmless(file: string, text: string, { manifest }: Project, isOuter: boolean): void {
  for (const [, key = '', value = ''] of text.matchAll(file.endsWith('.yaml') ? YAML_SETTING : SETTING)) {
    // Such a line of a .yarnrc is a flag for every command, or for the one before its dot.
    const isFlag = /^--(run\.|[^.]*$)/.test(key);
    const leadsElsewhere = /^(userconfig|globalconfig)$/.test(key) || (!isOuter && key === 'prefix');
    if (isFlag || leadsElsewhere || isDoubtful(key, value)) doubt(`${file} sets ${key}`);
  }
  const isOwn = (line: string) =>
    [':', '@'].some((mark) => line.replace(/^\s*"?/, '').startsWith(manifest.name + mark));
  if (!file.endsWith('.yaml') && text.split('\n').some(isOwn)) doubt(`${file} has settings for this package`);
}

export function readSettings(manager: Manager, project: Project, context: Context): Settings {
  const { name } = manager;
  const { dir, root } = project;
  for (const [variable, value] of Object.entries(context.env)) {
    const key = /^(?:p?npm_config_|yarn_)(.+)/i.exec(variable)?.[1];
    // Images of Node name their Yarn's version so.
    if (key && value && variable !== 'YARN_VERSION' && isDoubtful(key, value)) doubt(`${variable} is set`);
  }
  const within = (folder: string, names: string[]) => names.map((file) => path.join(folder, file));
  const telltales = name === 'yarn' ? [...TELLTALES.yarn, '.yarnrc.yml'] : TELLTALES[name];
  const telltale = [...within(dir, telltales), ...within(root, telltales)].find((file) => fs.existsSync(file));
  if (telltale) doubt(`${telltale} can change how a script runs`);
  if (name === 'yarn')
    assertNoYarnSettingsIn(
      foldersUpFrom(dir).filter((folder) => folder !== dir && folder !== root),
      context,
    );
  const settings = {
    // npm ignores the file of a workspace's member.
    own: dir === root || name === 'npm' ? {} : read(within(dir, FILES[name]), path.basename),
    root: read(within(root, FILES[name]), path.basename),
    outer: read(outerFiles(manager, context), String),
  };
  for (const [folder, files] of [
    [dir, settings.own],
    [root, settings.root],
    ['/', settings.outer],
  ] as const) {
    for (const [file, text] of Object.entries(files))
      assertHarmless(path.join(folder, file), text, project, files === settings.outer);
  }
  return settings;
}

export const textOf = ({ own, root, outer }: Settings) => [own, root, outer].flatMap(Object.values).join('\n');
