import os from 'node:os';
import path from 'node:path';
import { findPreset, type Mount, type PresetOption, presets } from '@port-daddy/presets';
import { suggestion } from '@port-daddy/system';
import type { MergedService } from './merged.ts';
import type { ServiceSource } from './model.ts';
import type { Report } from './problems.ts';

const PRESET_FIELDS: readonly PresetOption[] = ['init', 'databases', 'extensions', 'buckets', 'replicaSet', 'tls'];
const IMAGE_FIELDS = ['containerPort', 'entrypoint', 'volumes', 'healthExec'] as const;
const SHARED_FIELDS = ['args', 'platform', 'aliases'] as const;
/** What only a preset or an image service can have. */
export const INFRASTRUCTURE_FIELDS = [...PRESET_FIELDS, ...IMAGE_FIELDS, ...SHARED_FIELDS];

const MOUNT_MODES = /^(ro|rw|z|Z|cached|delegated|consistent|nocopy)$/;

/** Fingerprints cover a source, so what a config does not use must be absent from it. */
function used<Fields extends object>(fields: Fields): Partial<Fields> {
  const isUsed = (value: unknown) => (Array.isArray(value) ? value.length > 0 : Boolean(value));
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => isUsed(value))) as Partial<Fields>;
}

const hostPath = (root: string, text: string) => path.resolve(root, text.replace(/^~(?=\/|$)/, os.homedir()));

function sharedFields({ args, platform, aliases }: MergedService) {
  return used({ args: args?.map(String), platform, aliases });
}

/** Reports the fields that mean nothing to this sort of service. */
export function checkInfrastructureFields(name: string, entry: MergedService, report: Report): void {
  const { use, image, cmd, ports } = entry;
  const preset = findPreset(use ?? '');
  if (use && !preset) return;
  const isImage = Boolean(image) && !use;
  for (const field of INFRASTRUCTURE_FIELDS) {
    if (entry[field] === undefined || entry[field] === false) continue;
    const takers = presets.filter(({ options }) => options.some((option) => option === field)).map(({ id }) => id);
    const isShared = SHARED_FIELDS.some((shared) => shared === field);
    if (takers.length > 0 && !takers.includes(use ?? ''))
      report([field], `"${name}" cannot have "${field}".`, `Remove it. It is for "use": ${takers.join(', ')}.`);
    else if (takers.length === 0 && !isImage && !(isShared && use))
      report(
        [field],
        `"${name}" cannot have "${field}".`,
        `Remove it. It is for ${isShared ? 'presets, and ' : ''}services that have "image" without "use".`,
      );
  }
  if (ports && !Array.isArray(ports) && !isImage)
    report(['ports'], `"${name}" has no container ports to name.`, 'List the names alone: ["..."].');
  if (isImage && cmd)
    report(['image'], `"${name}" has both "image" and "cmd".`, 'Put what the container runs in "args", or remove one.');
}

export function presetSource(name: string, use: string, entry: MergedService, root: string, report: Report) {
  const { image, cmd, databases, extensions, buckets, replicaSet, tls } = entry;
  const ids = presets.map(({ id }) => id);
  if (!findPreset(use)) report(['use'], `There is no preset "${use}".`, suggestion(use, ids, 'presets'));
  if (entry.task) report(['task'], `"${name}" uses a preset, which never completes.`, 'Remove "task".');
  const init = [entry.init ?? []].flat().map((file) => hostPath(root, file));
  return {
    ...{ type: 'preset', use, image, cmd },
    ...used({ init, databases, extensions, buckets, tls, replicaSet: replicaSet === true ? 'rs0' : replicaSet || '' }),
    ...sharedFields(entry),
  } satisfies ServiceSource;
}

/** Reads compose's short form. */
function readMount(text: string, root: string): Mount | undefined {
  const parts = text.split(':');
  const [from, target = '', modes] = parts.length === 1 ? [undefined, ...parts] : parts;
  const flags = modes?.split(',') ?? [];
  if (parts.length > 3 || !target.startsWith('/') || !flags.every((flag) => MOUNT_MODES.test(flag))) return undefined;
  const mount = { target, ...used({ modes: flags.filter((flag) => /^(ro|z|Z)$/.test(flag)) }) };
  if (from === undefined) return mount;
  if (/^[.~/]/.test(from)) return { ...mount, path: hostPath(root, from) };
  return /^[A-Za-z0-9][\w.-]*$/.test(from) ? { ...mount, volume: from } : undefined;
}

export function imageSource(image: string, entry: MergedService, root: string, report: Report): ServiceSource {
  const { containerPort, ports, entrypoint, healthExec } = entry;
  const volumes = (entry.volumes ?? []).flatMap((text, index) => {
    const mount = readMount(text, root);
    const fix = 'Write "./folder:/inside", "name:/inside" or "/inside". The first two may end in ":ro".';
    if (!mount) report(['volumes', index], `${JSON.stringify(text)} is not a volume.`, fix);
    return mount ?? [];
  });
  return {
    type: 'image',
    image,
    ...used({ containerPort, volumes, healthExec }),
    ...(ports && !Array.isArray(ports) && { containerPorts: ports as Record<string, number> }),
    // An empty list is meant: it takes the image's own away.
    ...(entrypoint && { entrypoint }),
    ...sharedFields(entry),
  };
}
