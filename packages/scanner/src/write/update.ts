import fs from 'node:fs';
import path from 'node:path';
import {
  CONFIG_NAME,
  configError,
  configSchema,
  findConfigIn,
  MAX_SERVICES,
  readDocument,
  UnreadableFile,
} from '@port-daddy/config';
import { foldersUpToGitRoot, PortDaddyError } from '@port-daddy/system';
import { stringify } from 'yaml';
import { keys, type Table, table } from '../files/data.ts';
import type { Scan } from '../model.ts';
import { type Changes, changesFor } from './changes.ts';
import { entryOf, formatJson } from './entries.ts';
import { extend } from './extend.ts';

const SCHEMA_NAME = '.portdaddyrc.schema.json';

export interface ConfigUpdate extends Changes {
  file: string;
  /** `rewrite` replaces a config, and keeps a backup of it. */
  action: 'create' | 'extend' | 'rewrite' | 'none';
  content: Uint8Array;
  /** A copy of the schema to write, where the repository has none. */
  schema?: { file: string; content: string };
}

/** The package is on no registry, so editors get the schema from the repository. */
function schemaFor(root: string): { reference: string; copy?: ConfigUpdate['schema'] } {
  const folders = foldersUpToGitRoot(root);
  const searched = fs.existsSync(path.join(folders.at(-1) ?? root, '.git')) ? folders : [root];
  const depth = searched.findIndex((dir) => fs.existsSync(path.join(dir, SCHEMA_NAME)));
  const reference = `${depth > 0 ? '../'.repeat(depth) : './'}${SCHEMA_NAME}`;
  return depth >= 0
    ? { reference }
    : {
        reference,
        copy: { file: path.join(root, SCHEMA_NAME), content: `${JSON.stringify(configSchema, null, 2)}\n` },
      };
}

function wholeConfig(scan: Scan, file: string, action: ConfigUpdate['action']): ConfigUpdate {
  const { reference, copy } = schemaFor(scan.root);
  const ordered = [...scan.services.filter(({ use }) => use), ...scan.services.filter(({ use }) => !use)];
  const config = {
    $schema: reference,
    project: scan.project,
    services: Object.fromEntries(ordered.map((service) => [service.name, entryOf(service)])),
  };
  const text = /\.ya?ml$/.test(file) ? stringify(config, { lineWidth: 0 }) : `${formatJson(config, '  ')}\n`;
  return { file, action, content: Buffer.from(text), schema: copy, added: scan.services, links: [], missing: [] };
}

async function readExisting(file: string, cwd: string): Promise<Table> {
  try {
    const { value, problems } = await readDocument(file);
    if (problems.length > 0) throw configError(problems, cwd);
    return table(value);
  } catch (error) {
    const cause = error instanceof UnreadableFile ? configError([error.problem], cwd) : error;
    if (!(cause instanceof PortDaddyError)) throw cause;
    throw new PortDaddyError(
      `${cause.message}\nTo start over and keep a backup, run: pd scan --force`,
      cause.code,
      cause.status,
      cause.details,
    );
  }
}

/** Works out what a scan means for the config of its folder, and writes nothing. */
export async function planUpdate(scan: Scan, { force = false, cwd = scan.root } = {}): Promise<ConfigUpdate> {
  const file = findConfigIn(scan.root);
  let update: ConfigUpdate;
  let kept = 0;
  if (!file || force) {
    update = wholeConfig(scan, file ?? path.join(scan.root, CONFIG_NAME), file ? 'rewrite' : 'create');
  } else {
    const config = await readExisting(file, cwd);
    const changes = changesFor(scan, config);
    const bytes = fs.readFileSync(file);
    const isSame = changes.added.length === 0;
    kept = keys(config.services).length;
    const content = isSame ? bytes : extend(file, bytes, config, changes);
    update = { file, ...changes, action: isSame ? 'none' : 'extend', content };
  }
  if (kept + update.added.length <= MAX_SERVICES) return update;
  throw new PortDaddyError(
    `That makes ${kept + update.added.length} services, more than the limit of 1,000. Scan a smaller folder: pd scan DIR`,
    'TOO_MANY_SERVICES',
  );
}
