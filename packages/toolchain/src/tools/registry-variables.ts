import fs from 'node:fs';
import path from 'node:path';
import { foldersUpToGitRoot, readIfPresent } from '@port-daddy/system';
import { type NpmSettings, userFolder } from '../npm/settings.ts';
import type { Context } from '../programs.ts';
import type { ToolName } from './catalog.ts';
import type { Tool } from './tool.ts';

interface Handover {
  tool: ToolName;
  /** The first major version that needs it. */
  since?: number;
  variable: string;
  value(npm: NpmSettings): string | false | undefined;
  /** The variables and the lines of files with which a user or a project makes a choice of their own. */
  own: { variables: RegExp; files?: string[]; line?: RegExp };
}

const PUBLIC_REGISTRY = /^https:\/\/registry\.(npmjs\.org|yarnpkg\.com)\/?$/;
const PNPM_FILES = [
  '.npmrc',
  'pnpm-workspace.yaml',
  ...['pnpm', '.config/pnpm', 'Library/Preferences/pnpm'].flatMap((dir) => [`${dir}/config.yaml`, `${dir}/auth.ini`]),
];
const BUN_FILES = ['bunfig.toml', '.bunfig.toml'];

/** A login is never passed on, since every service would see it, and the registry would be of no use without it. */
const openRegistry = ({ registry, hasLogin }: NpmSettings) =>
  registry !== undefined && !hasLogin && !PUBLIC_REGISTRY.test(registry) && registry;
const globalRegistry = (npm: NpmSettings) => npm.registryFrom === 'global' && openRegistry(npm);
const cafile = ({ cafile }: NpmSettings) => cafile !== undefined && fs.existsSync(cafile) && cafile;

const HANDOVERS: Handover[] = [
  {
    // From here on, pnpm reads neither npm's variables nor its global file.
    tool: 'pnpm',
    since: 11,
    variable: 'pnpm_config_registry',
    value: (npm) => npm.registryFrom !== 'npmrc' && openRegistry(npm),
    own: { variables: /^pnpm_config_registry$/i, files: PNPM_FILES, line: /^["']?registr(y|ies)\b/m },
  },
  {
    tool: 'pnpm',
    since: 11,
    variable: 'NODE_EXTRA_CA_CERTS',
    value: cafile,
    own: { variables: /^NODE_EXTRA_CA_CERTS$/ },
  },
  {
    // Yarn 2 and later read no .npmrc.
    tool: 'yarn',
    variable: 'YARN_NPM_REGISTRY_SERVER',
    value: (npm) => (openRegistry(npm) || '').replace(/\/$/, ''),
    own: { variables: /^YARN_NPM_REGISTRY_SERVER$/i, files: ['.yarnrc.yml'], line: /^["']?npmRegistryServer\b/m },
  },
  {
    // Without this, they refuse a registry that npm reaches over plain HTTP.
    tool: 'yarn',
    variable: 'YARN_UNSAFE_HTTP_WHITELIST',
    value: (npm) => /^http:\/\/([^/:@]+)(:\d+)?(\/|$)/.exec(openRegistry(npm) || '')?.[1],
    own: {
      variables: /^YARN_(UNSAFE_HTTP_WHITELIST|NPM_REGISTRY_SERVER)$/i,
      files: ['.yarnrc.yml'],
      line: /^["']?(unsafeHttpWhitelist|npmRegistryServer)\b/m,
    },
  },
  {
    tool: 'yarn',
    variable: 'YARN_REGISTRY',
    value: openRegistry,
    own: { variables: /^YARN_REGISTRY$/i, files: ['.yarnrc'], line: /^["']?(--)?registry\b/m },
  },
  {
    // Yarn's own setting changed its name in version 4, and a name that it does not know is an error.
    tool: 'yarn',
    variable: 'NODE_EXTRA_CA_CERTS',
    value: cafile,
    own: { variables: /^NODE_EXTRA_CA_CERTS$/ },
  },
  {
    tool: 'bun',
    variable: 'BUN_CONFIG_REGISTRY',
    value: globalRegistry,
    own: { variables: /^BUN_CONFIG_REGISTRY$/, files: BUN_FILES, line: /^\s*(\[?install\.)?registry\b/m },
  },
  { tool: 'bun', variable: 'NODE_EXTRA_CA_CERTS', value: cafile, own: { variables: /^NODE_EXTRA_CA_CERTS$/ } },
  { tool: 'deno', variable: 'NPM_CONFIG_REGISTRY', value: globalRegistry, own: { variables: /^NPM_CONFIG_REGISTRY$/ } },
  { tool: 'deno', variable: 'DENO_CERT', value: cafile, own: { variables: /^DENO_(CERT|TLS_CA_STORE)$/ } },
];

/** npm's registry and certificate authority, for the tools that would miss them. */
export function registryVariables(tools: Tool[], npm: NpmSettings, { cwd, env }: Context): Record<string, string> {
  const folders = [...foldersUpToGitRoot(cwd), userFolder(env), ...(env.XDG_CONFIG_HOME ? [env.XDG_CONFIG_HOME] : [])];
  const hasOwn = ({ variables, files = [], line }: Handover['own']) =>
    Object.keys(env).some((name) => variables.test(name) && env[name]) ||
    folders.some((dir) => files.some((file) => line?.test(readIfPresent(path.join(dir, file)) ?? '')));
  return Object.fromEntries(
    HANDOVERS.flatMap(({ tool, since = 0, variable, value, own }) => {
      const text =
        tools.some(({ name, version = '0' }) => name === tool && Number.parseInt(version, 10) >= since) && value(npm);
      return text && !hasOwn(own) ? [[variable, text]] : [];
    }),
  );
}
