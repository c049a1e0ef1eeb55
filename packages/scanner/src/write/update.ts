import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  CONFIG_NAME,
  configError,
  configSchema,
  findConfigIn,
  MAX_SERVICES,
  readDocument,
  UnreadableFile,
} from '@port-daddy/config';
import { foldersUpToGitRoot, PortDaddyError, readIfPresent } from '@port-daddy/system';
import { stringify } from 'yaml';
import { keys, type Table, table, text } from '../files/data.ts';
import type { Scan, ScannedService } from '../model/scan.ts';
import { scanRepository } from '../scan.ts';
import { type Changes, changesFor } from './changes.ts';
import { entryOf, formatJson } from './entries.ts';
import { extend } from './extend.ts';
import { namedScan, namedSettings } from './named.ts';
import { entriesOf, pair } from './pairing.ts';

const SCHEMA_NAME = '.portdaddyrc.schema.json';

const schemaText = () => `${JSON.stringify(configSchema, null, 2)}\n`;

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
        copy: { file: path.join(root, SCHEMA_NAME), content: schemaText() },
      };
}

/** A copy that an earlier release wrote would make editors mark the keys that are added. */
function refreshedSchema(configFile: string, config: Table): ConfigUpdate['schema'] {
  const file = path.join(path.dirname(configFile), SCHEMA_NAME);
  const present = config.$schema === `./${SCHEMA_NAME}` ? readIfPresent(file) : undefined;
  return present?.includes('"A Port Daddy stack') && present !== schemaText()
    ? { file, content: schemaText() }
    : undefined;
}

function wholeConfig(scan: Scan, file: string, action: ConfigUpdate['action'], named: boolean): ConfigUpdate {
  const { reference, copy } = schemaFor(scan.root);
  const rank = ({ use, task }: ScannedService) => (use ? 0 : task ? 1 : 2);
  const ordered = (named ? namedScan(scan) : scan).services.toSorted((a, b) => rank(a) - rank(b));
  const config = {
    $schema: reference,
    project: scan.project,
    ...(named && { urls: 'named' }),
    ...(keys(scan.tools).length > 0 && { tools: scan.tools }),
    services: Object.fromEntries(ordered.map((service) => [service.name, entryOf(service)])),
  };
  const content = /\.ya?ml$/.test(file)
    ? stringify(config, { lineWidth: 0, aliasDuplicateObjects: false })
    : `${formatJson(config, '  ')}\n`;
  return {
    file,
    action,
    content: Buffer.from(content),
    schema: copy,
    added: scan.services,
    links: [],
    settings: [],
    missing: [],
  };
}

/** A preset's data was made with the login that the config gives it, so what is added has to use that one. */
function withLoginsOf(scan: Scan, config: Table): Scan {
  const entries = entriesOf(config);
  const paired = pair(scan.services, entries);
  const presets = scan.services.filter(({ name, use }) => use && entries.get(paired.get(name) ?? '')?.use);
  const envOf = ({ name }: ScannedService) =>
    Object.fromEntries(
      Object.entries(table(entries.get(paired.get(name) ?? '')?.env)).map(([key, value]) => [key, text(value)]),
    );
  if (presets.every((preset) => isDeepStrictEqual(preset.env, envOf(preset)))) return scan;
  return scanRepository(scan.root, new Map(presets.map((preset) => [preset.name, envOf(preset)])));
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
export async function planUpdate(
  scan: Scan,
  { force = false, named = false, cwd = scan.root } = {},
): Promise<ConfigUpdate> {
  const file = findConfigIn(scan.root);
  let update: ConfigUpdate;
  let kept = 0;
  if (!file || force) {
    update = wholeConfig(scan, file ?? path.join(scan.root, CONFIG_NAME), file ? 'rewrite' : 'create', named);
  } else {
    const config = await readExisting(file, cwd);
    const found = withLoginsOf(scan, config);
    const changes = changesFor(named || config.urls === 'named' ? namedScan(found) : found, config);
    if (named) changes.settings.push(...namedSettings(found, config));
    const bytes = fs.readFileSync(file);
    const isSame = changes.added.length === 0 && changes.settings.length === 0;
    kept = keys(config.services).length;
    const content = isSame ? bytes : extend(file, bytes, config, changes);
    update = {
      file,
      ...changes,
      action: isSame ? 'none' : 'extend',
      content,
      schema: isSame ? undefined : refreshedSchema(file, config),
    };
  }
  if (kept + update.added.length <= MAX_SERVICES) return update;
  throw new PortDaddyError(
    `That makes ${kept + update.added.length} services, more than the limit of 1,000. Scan a smaller folder: pd scan DIR`,
    'TOO_MANY_SERVICES',
  );
}
