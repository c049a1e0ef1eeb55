import fs from 'node:fs';
import path from 'node:path';
import type { ConfigFile } from './config-file.ts';
import { CONFIG_NAME, CONFIG_NAMES } from './find.ts';
import { currentBranch } from './git.ts';
import { INFRASTRUCTURE_FIELDS } from './infrastructure.ts';
import type { MergedConfig, MergedService } from './merged.ts';
import type { AppliedLayer, Removal, StackConfig, Warning } from './model.ts';

export type { MergedConfig, MergedService };

/** What describes the local process, and so stops applying when an override makes a service remote. */
const LOCAL_FIELDS = [
  ...['cmd', 'use', 'image', 'cwd', 'needs', 'env', 'envFile', 'port', 'ports', 'noPort', 'task', 'watch'],
  ...['health', 'healthLog', 'healthMode', 'shutdownCmd', 'preferPort', 'inputs', 'outputs', 'once', 'tools'],
  ...INFRASTRUCTURE_FIELDS,
];

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Objects merge, arrays replace, null removes. */
function merge(base: unknown, layer: unknown): unknown {
  if (!isObject(layer)) return layer;
  const entries = new Map(Object.entries(isObject(base) ? base : {}));
  for (const [key, value] of Object.entries(layer)) {
    if (value === null) entries.delete(key);
    else entries.set(key, merge(entries.get(key), value));
  }
  return Object.fromEntries(entries);
}

export function applyLayer(base: MergedConfig, layer: ConfigFile): MergedConfig {
  const superseded = Object.entries(layer.services ?? {}).flatMap(([name, entry]): [string, object][] => {
    if (entry?.remote) return [[name, Object.fromEntries(LOCAL_FIELDS.map((field) => [field, null]))]];
    if (!entry) return [];
    const before = base.services?.[name];
    const leavesItsImage = entry.cmd && before?.image && !before.use;
    const fields = {
      ...(leavesItsImage && Object.fromEntries(['image', ...INFRASTRUCTURE_FIELDS].map((field) => [field, null]))),
      ...(leavesItsImage && isObject(before.ports) && { ports: Object.keys(before.ports) }),
      ...((entry.cmd || entry.use || (entry.image && before?.remote)) && { remote: null }),
      ...(entry.port && { preferPort: null }),
      ...(entry.preferPort && { port: null }),
    };
    return Object.keys(fields).length > 0 ? [[name, fields]] : [];
  });
  return merge(merge(base, { services: Object.fromEntries(superseded) }), layer) as MergedConfig;
}

export interface OverrideFiles {
  files: Pick<AppliedLayer, 'type' | 'file'>[];
  warnings: Warning[];
}

/** The override files beside a config, in the order in which they apply. */
export async function findOverrides(baseFile: string, explicitBranch: string | undefined): Promise<OverrideFiles> {
  const root = path.dirname(baseFile);
  const notOverrides = new Set([...CONFIG_NAMES, `${CONFIG_NAME}.schema.json`, path.basename(baseFile)]);
  const present = fs.readdirSync(root).filter((name) => name.startsWith(`${CONFIG_NAME}.`) && !notOverrides.has(name));
  const lookUp = (suffix: string) =>
    ['', '.json', '.yaml', '.yml']
      .map((end) => `${CONFIG_NAME}.${suffix}${end}`)
      .find((name) => present.includes(name));

  const found: OverrideFiles = { files: [], warnings: [] };
  const local = lookUp('local');
  const branch = explicitBranch ?? (present.some((name) => name !== local) ? await currentBranch(root) : undefined);
  const suffix = branch?.replaceAll('/', '-');
  const forBranch = suffix && lookUp(suffix);
  if (forBranch && forBranch !== local) found.files.push({ type: 'branch', file: path.join(root, forBranch) });
  if (!forBranch && explicitBranch !== undefined) {
    found.warnings.push({
      file: path.join(root, `${CONFIG_NAME}.${suffix}`),
      message: `There is no override file for the branch "${explicitBranch}", so none is applied.`,
      fix: 'Create it, or check the name given to --branch.',
    });
  }
  if (local) found.files.push({ type: 'local', file: path.join(root, local) });
  return found;
}

function describeRemoval({ name, neededBy, variables }: Removal): string[] {
  const names = [...new Set(variables.map((variable) => variable.name))].join(', ');
  return [
    ...(neededBy.length > 0 ? [`${name} is null, so it is dropped from the needs of ${neededBy.join(', ')}`] : []),
    ...(names ? [`${name} is null, so the config does not set ${names}; your env files or shell can`] : []),
  ];
}

/** The lines that announce a config's overrides, and what went with the services that are set to null. */
export function describeLayers({ layers, services, removals = [] }: StackConfig): string[] {
  const applied = layers.flatMap(({ type, file, added, removed }) => [
    `Applying ${type} override: ${path.basename(file)}`,
    ...added.map((name) => {
      const needs = services.get(name)?.needs ?? [];
      return `Added service: ${name}${needs.length > 0 ? ` (needs: [${needs.join(', ')}])` : ''}`;
    }),
    ...removed.map((name) => `Removed service: ${name}`),
  ]);
  return [...applied, ...removals.flatMap(describeRemoval)];
}
