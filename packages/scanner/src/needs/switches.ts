import { FOR_TESTS, upperKey } from '../model/address.ts';
import type { Infrastructure } from '../model/infrastructure.ts';
import { EMBEDDED_URL, infrastructureOfScheme, isDatabase, speaksSame } from '../model/infrastructure.ts';
import type { Setting } from '../model/setting.ts';

const CHOOSES_DATABASE = /(^|_)(DB|DATABASE|TYPEORM)_(CLIENT|CONNECTION|TYPE|DIALECT|DRIVER|ENGINE|PROVIDER|ADAPTER)$/;
const DATABASE_ADDRESS = /(^|_)(DB|DATABASE)_(UR[LI]|FILE(_?NAME)?|PATH)$/;
const OFF = /^(false|0|no|off)$/i;

/** The setting that makes a file the database. */
export function embeddedChoice(settings: readonly Setting[]): Setting | undefined {
  const inProcess = settings.find((setting) => EMBEDDED_URL.test(setting.value) && !FOR_TESTS.test(upperKey(setting)));
  if (inProcess) return inProcess;
  const chooser = settings.find((setting) => CHOOSES_DATABASE.test(upperKey(setting)) && setting.value);
  if (chooser) return /sqlite|libsql|pglite/i.test(chooser.value) ? chooser : undefined;
  return settings.find((setting) => namesDatabaseFile(setting) && /UR[LI]$/.test(upperKey(setting)));
}

export function namesDatabaseFile(setting: Setting): boolean {
  const key = upperKey(setting);
  if (!DATABASE_ADDRESS.test(key) || FOR_TESTS.test(key)) return false;
  return (
    /^(file:|sqlite[\w+]*:|[\w./-]+\.(db|sqlite3?)$)/.test(setting.value) ||
    (!/UR[LI]$/.test(key) && /^[\w./-]+$/.test(setting.value))
  );
}

/** The setting that leaves a kind of server unused, though the application could use it. */
export function switchedOff(type: Infrastructure, settings: readonly Setting[]): Setting | undefined {
  if (isDatabase(type)) {
    const chooser = settings.find(
      (setting) => CHOOSES_DATABASE.test(upperKey(setting)) && !FOR_TESTS.test(upperKey(setting)),
    );
    const chosen = infrastructureOfScheme(chooser?.value.replace(/^pg$/, 'postgres') ?? '');
    const other = chosen && !speaksSame(chosen, type) ? chooser : undefined;
    const instead = other ?? (type.family ? embeddedChoice(settings) : undefined);
    if (instead) return instead;
  }
  return settings.find((setting) => {
    const subject = upperKey(setting)
      .match(/^(?:USE|ENABLE)_([A-Z0-9]+)$|^([A-Z0-9]+)_ENABLED?$/)
      ?.slice(1)
      .find(Boolean);
    return subject && OFF.test(setting.value) && type.id !== 'minio' && type.key.test(`${subject}_HOST`);
  });
}

/** The setting that chooses a database for which the program has no driver, as a generator's example may. */
export function unusableChoice(
  settings: readonly Setting[],
  hasDriver: (type: Infrastructure) => boolean,
): Setting | undefined {
  return settings.find((setting) => {
    const key = upperKey(setting);
    const chosen =
      CHOOSES_DATABASE.test(key) && !FOR_TESTS.test(key) ? infrastructureOfScheme(setting.value) : undefined;
    return chosen?.family && setting.variable && !hasDriver(chosen);
  });
}
