// Read from the files, because `npm config` takes several times as long as a whole `pd status`.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type Environment, foldersUpToGitRoot, readIfPresent, withoutLinks } from '@port-daddy/system';
import { parse } from 'ini';
import { type Context, locate } from '../programs.ts';

type Settings = Record<string, unknown>;

export interface NpmSettings {
  registry?: string;
  /** `npmrc` is the project's or the user's file, which most tools read. `global` includes npm's built-in file. */
  registryFrom: 'variable' | 'npmrc' | 'global';
  hasLogin: boolean;
  cafile?: string;
  /** npm finds this file from its Node's location, and so loses it under another Node. */
  globalFile?: string;
}

export function userFolder(env: Environment): string {
  return env.HOME || os.homedir();
}

/** In a workspace, the file that names the registry is often above a package's own. */
export function projectNpmrc({ cwd, env }: Context): string | undefined {
  const files = foldersUpToGitRoot(cwd)
    .filter((dir) => dir !== userFolder(env))
    .map((dir) => path.join(dir, '.npmrc'))
    .filter((file) => fs.existsSync(file));
  return files.find((file) => /^\s*registry\s*=/m.test(readIfPresent(file) ?? '')) ?? files[0];
}

/** The folder of the npm package that the `npm` on PATH belongs to, unless that is a version manager's shim. */
export function npmFolder({ cwd, env }: Context): string | undefined {
  const file = withoutLinks(locate('npm', cwd, env) ?? '/');
  return path.basename(file) === 'npm-cli.js' ? path.resolve(file, '../..') : undefined;
}

export function readNpmSettings(context: Context): NpmSettings {
  const { env, cwd } = context;
  const read = (file?: string): Settings => parse((file && readIfPresent(file)) ?? '');
  const text = (key: string, layers: Settings[]) => {
    const value = layers.find((layer) => key in layer)?.[key];
    return typeof value === 'string'
      ? value.replace(/\$\{(\w+)\??\}/g, (_, name) => env[name] ?? '') || undefined
      : undefined;
  };
  const file = (key: string, layers: Settings[]) => {
    const value = text(key, layers);
    return value && path.resolve(cwd, value.replace(/^~(?=\/)/, userFolder(env)));
  };

  const own: Settings[] = [
    Object.fromEntries(
      Object.entries(env).flatMap(([name, value]) =>
        /^npm_config_/i.test(name) && value ? [[name.slice('npm_config_'.length).toLowerCase(), value]] : [],
      ),
    ),
    read(projectNpmrc(context)),
  ];
  own.push(read(file('userconfig', own) ?? path.join(userFolder(env), '.npmrc')));
  const npm = npmFolder(context);
  const builtIn = read(npm && path.join(npm, 'npmrc'));
  const node = locate('node', cwd, env);
  const prefix = file('prefix', [...own, builtIn]) ?? (node && path.resolve(withoutLinks(node), '../..'));
  const globalFile = file('globalconfig', [...own, builtIn]) ?? (prefix && path.join(prefix, 'etc/npmrc'));
  const all = [...own, read(globalFile), builtIn];

  const registry = text('registry', all);
  const address = `${registry?.replace(/^https?:/, '').replace(/\/$/, '')}/`;
  const isLogin = (key: string) => {
    const [, scope] = /^(.*?):?(_auth|_authtoken|_password)$/i.exec(key) ?? [];
    return scope !== undefined && address.startsWith(scope);
  };
  return {
    registry,
    registryFrom: text('registry', own.slice(0, 1)) ? 'variable' : text('registry', own) ? 'npmrc' : 'global',
    hasLogin: all.some((layer) => Object.keys(layer).some(isLogin)),
    cafile: file('cafile', all),
    globalFile: globalFile && fs.existsSync(globalFile) ? globalFile : undefined,
  };
}
