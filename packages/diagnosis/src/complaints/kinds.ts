import { presetOfPort } from '@port-daddy/presets';
import { installs } from '@port-daddy/toolchain';
import { REFUSED } from '../rows/addresses.ts';
import { MISSING_DATABASE, MISSING_EXTENSION, REFUSED_LOGIN } from '../rows/databases.ts';
import { UNRESOLVED_IMPORT } from '../rows/imports.ts';
import { MISSING_COLUMN, MISSING_TABLE, migrates, PENDING_MIGRATIONS } from '../rows/schemas.ts';
import type { Peer } from '../scene.ts';

/** A kind of line that shows that a running app cannot do its work. An error as such is none: working apps log those. */
export interface Kind {
  id: string;
  /** Follows "logs that". */
  says: string;
  symptoms: RegExp[];
  /** A later line that shows that the app has dealt with it. */
  cure: RegExp;
  /** Whether a run of this task may put it right. */
  isMendedBy?(task: Peer): boolean;
  /** `subject` is the first group that the symptom captured. */
  isHarmless?(subject: string): boolean;
}

/** A migration tool asks for its own table to learn whether it has run before. */
const BOOKKEEPING = /migrat|schema_?(history|version|info)|_version$|changelog|sequelizemeta|^(\w+\.)?_/i;
const MIGRATED =
  /\bcreat(e|ed|ing) (the )?(table|schema|extension)|\b(tables?|schema) (\S+ )?created|\bapplied \d|\bApplying \S+ OK|\bmigrat\w+ (\S+ ){0,2}(complete|applied|succe|done|finished)|\b(running|ran) migrations/i;
const CONNECTED =
  /(?<!(not|never) (be |yet )?)\b(re)?connected\b|connection (\w+ ){0,4}(established|succe|ready)|Start completed|\b(creat(ed|ing) (the )?database|database (\S+ )?created)|\bfall(ing|s)? ?back|\b(continuing|running) without/i;

const schema = { cure: MIGRATED, isMendedBy: migrates };

export const KINDS: Kind[] = [
  {
    id: 'table',
    says: 'a table is missing',
    symptoms: [MISSING_TABLE],
    isHarmless: (table) => BOOKKEEPING.test(table),
    ...schema,
  },
  { id: 'column', says: 'a column is missing', symptoms: [MISSING_COLUMN], ...schema },
  { id: 'migrations', says: 'migrations are pending', symptoms: [PENDING_MIGRATIONS], ...schema },
  { id: 'extension', says: 'an extension is missing', symptoms: MISSING_EXTENSION, ...schema },
  {
    id: 'database',
    says: 'its database is missing',
    symptoms: [MISSING_DATABASE],
    cure: CONNECTED,
    isMendedBy: migrates,
  },
  { id: 'login', says: 'its login is refused', symptoms: REFUSED_LOGIN, cure: CONNECTED },
  {
    id: 'connection',
    says: 'its connection is refused',
    symptoms: REFUSED,
    cure: CONNECTED,
    // An app may well do without a collector of traces, or a mail server.
    isHarmless: (port) =>
      !/^(postgres|mysql|mariadb|mongodb|redis|valkey|rabbitmq)$/.test(presetOfPort(Number(port))?.id ?? ''),
  },
  {
    id: 'import',
    says: 'an import does not resolve',
    symptoms: UNRESOLVED_IMPORT,
    cure: /\b(hmr update|page reload|server restarted|optimized dependencies changed)\b/,
    isMendedBy: ({ name, cmd = '' }) =>
      installs('package.json', cmd) || /build|generate|codegen/.test(`${name} ${cmd}`),
  },
];

/** Every symptom has one of these, so that one cheap search rules out nearly all output. */
export const TRIGGER =
  /not exist|n't exist|no such (?:table|column)|Unknown (?:column|database)|unapplied migr|igrations are pending|PendingMigration|is not available|extension control|uthentication failed|Access denied for|WRONGPASS|NOAUTH|refused|ECONNREFUSED|Connect call failed|reach database|to resolve import|could not be resolved|Error executing DDL/;
