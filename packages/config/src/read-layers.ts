import type { ConfigFile } from './config-file.ts';
import { type ConfigDocument, readDocument } from './document.ts';
import { applyLayer, findOverrides, isObject, type MergedConfig, type MergedService } from './layers.ts';
import type { AppliedLayer, Warning } from './model.ts';
import { type KeyPath, type Problem, UnreadableFile, type Where } from './problems.ts';
import { checkShape } from './shape.ts';

export interface Layered {
  merged: MergedConfig;
  layers: AppliedLayer[];
  problems: Problem[];
  warnings: Warning[];
  /** False when a file could not be parsed, so that the merged result means nothing. */
  complete: boolean;
  /** The services that lost a field to a schema error. */
  damaged: Set<unknown>;
  /** The services that end up null, each with the file that says so. */
  nulled: Map<string, string>;
  /** The services that some layer made a preset or an image. */
  servers: Set<string>;
  locate(path: KeyPath): Where;
}

export function serviceEntries({ services }: MergedConfig): [string, MergedService][] {
  return Object.entries(services ?? {}).filter(([name]) => !name.startsWith('x-'));
}

/** Reads a config and its overrides, checks each against the schema, and merges them. */
export async function readLayers(file: string, branch: string | undefined): Promise<Layered> {
  const documents: ConfigDocument[] = [];
  const result: Layered = {
    merged: {},
    layers: [],
    problems: [],
    warnings: [],
    complete: true,
    damaged: new Set(),
    nulled: new Map(),
    servers: new Set(),
    locate(path) {
      for (let length = path.length; length > 0; length--) {
        const holder = documents.findLast((document) => document.has(path.slice(0, length)));
        if (holder) return holder.locate(path);
      }
      return { file, line: 1 };
    },
  };

  const read = async (layerFile: string): Promise<ConfigFile> => {
    try {
      const document = await readDocument(layerFile);
      documents.push(document);
      const problems = [...document.problems];
      const layer = checkShape(document.value, (path, message, fix) => {
        problems.push({ ...document.locate(path), message, fix });
        if (path[0] === 'services') result.damaged.add(path[1]);
      });
      const cause = problems.length > 0 && document.pasted();
      if (cause) throw new UnreadableFile(cause);
      result.problems = result.problems.concat(problems);
      for (const [name, entry] of Object.entries(layer.services ?? {})) {
        if (entry === null) result.nulled.set(name, layerFile);
        else result.nulled.delete(name);
        if (entry?.use || entry?.image) result.servers.add(name);
      }
      return layer;
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      result.problems.push(error.problem);
      result.complete = false;
      return {};
    }
  };

  const base = await read(file);
  if (!result.complete) return result;
  result.merged = applyLayer({}, base);
  const overrides = await findOverrides(file, branch);
  result.warnings.push(...overrides.warnings);
  const names = () => serviceEntries(result.merged).map(([name]) => name);
  for (const override of overrides.files) {
    const before = names();
    result.merged = applyLayer(result.merged, await read(override.file));
    const after = names();
    const [added, removed] = [
      after.filter((name) => !before.includes(name)),
      before.filter((name) => !after.includes(name)),
    ];
    result.layers.push({ ...override, added, removed });
  }
  for (const [name, entry] of Object.entries(result.merged.services ?? {})) {
    if (!name.startsWith('x-') || !isObject(entry) || !entry.cmd) continue;
    const fix = 'Rename it if it should run.';
    result.warnings.push({
      ...result.locate(['services', name]),
      message: `"${name}" is not a service: x-* keys are free.`,
      fix,
    });
  }
  return result;
}
