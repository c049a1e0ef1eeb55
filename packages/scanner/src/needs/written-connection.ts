import { firstFound, literally } from '../files/data.ts';
import type { Repository } from '../files/repository.ts';
import { addressOf } from '../model/address.ts';
import type { Infrastructure } from '../model/infrastructure.ts';
import { infrastructureOfScheme, speaksSame } from '../model/infrastructure.ts';
import { developmentCode } from '../source/source-files.ts';
import { loginInUrl } from './logins.ts';
import type { Login } from './server.ts';

/** The parts of a connection that stand in code, where no variable reaches them. */
export interface WrittenConnection extends Login {
  file: string;
  host?: string;
  port?: number;
  /** It leaves the password out, or gives an empty one. */
  passwordless: boolean;
}

const URL_TEXT = /["'`]([a-z][\w+]*):\/\/[^"'`\s]*["'`]/g;
/** Before a text: it is a fallback, or part of a message. */
const AFTER_VARIABLE =
  /(env\b|getenv|ENV|[dD]efault|\|\||\?\?|: *\w+ *= *$)[^\n;{]*\n?\s*$|(Error|log|warn|print)\w*\([^)]*$/;
const KEYS = {
  host: 'host|hostname',
  port: 'port',
  user: 'user|username',
  password: 'password|pass|passwd',
  database: 'database|dbname|db',
};

function inUrl(source: string, type: Infrastructure): Omit<WrittenConnection, 'file'> | undefined {
  return firstFound(source.matchAll(URL_TEXT), ({ 0: quoted, 1: scheme = '', index }) => {
    const named = infrastructureOfScheme(scheme);
    const value = quoted.slice(1, -1);
    if (!named || !speaksSame(named, type) || /[{}]|%s|\/\/$/.test(value)) return undefined;
    if (AFTER_VARIABLE.test(source.slice(Math.max(0, index - 160), index))) return undefined;
    const login = loginInUrl(value);
    return { ...addressOf({ key: '', value, file: '' }, []), ...login, passwordless: !login.password };
  });
}

/** The fields around a call or a key that opens a connection. A field that is not a plain text or number is left out. */
function inFields(source: string, type: Infrastructure): Omit<WrittenConnection, 'file'> | undefined {
  const opens = type.family
    ? /["']?\b(?:database|DATABASE|db[nN]ame|DB(?=["']? *:))["']? *[:=] *(?:["']\w|[\w.]*(?:env|ENV))|["']ENGINE["']: *["'][\w.]*(?:postg|mysql)/
    : new RegExp(
        `\\b(?:\\w*${literally(type.id.replace('db', ''))}\\w*|createClient)\\s*[(:]\\s*\\{?\\s*["']?(?:host|port)\\b`,
        'i',
      );
  const at = source.search(opens);
  if (at < 0) return undefined;
  const around =
    source
      .slice(Math.max(0, at - 400), at)
      .split(/\{\s*\n|\(\s*\n|\n\n|[{(](?=\s*["']?\w+["']? *[:=])/)
      .at(-1) + (source.slice(at, at + 500).split(/\n\s*[})]|\n\n|\}\)/)[0] ?? '');
  const field = (names: string) =>
    around.match(
      new RegExp(
        `["']?\\b(?:${names})["']? *[:=] *(?:["'](?!\\$)([^"'\\n{]*)["']|(\\d+)\\b|(null|None|nil)\\b)(?! *(?:\\+|<>))`,
        'i',
      ),
    );
  const value = (names: string) => field(names)?.slice(1, 3).find(Boolean);
  const has = (names: string) => new RegExp(`\\b(${names})\\b`, 'i').test(around);
  const found = {
    host: value(KEYS.host),
    port: Number(value(KEYS.port)) || undefined,
    user: value(KEYS.user),
    password: value(KEYS.password),
    database: type.family ? value(around.includes('ENGINE') ? 'NAME' : KEYS.database) : undefined,
  };
  if (!Object.values(found).some(Boolean) || !(has(KEYS.host) || has(KEYS.user))) return undefined;
  return { ...found, passwordless: !found.password && (Boolean(field(KEYS.password)) || !has(KEYS.password)) };
}

/** The first connection to a kind of server that these files spell out, in whole or in part. */
export function writtenConnection(
  repo: Repository,
  files: string[],
  type: Infrastructure,
): WrittenConnection | undefined {
  return firstFound(files, (file) => {
    const source = developmentCode(repo, file);
    const found = inUrl(source, type) ?? inFields(source, type);
    return found && { ...found, file };
  });
}
