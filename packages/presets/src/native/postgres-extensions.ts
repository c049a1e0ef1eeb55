import fs from 'node:fs';
import path from 'node:path';
import { isDirectory } from '@port-daddy/system';
import type { Installation } from '../preset.ts';

/** The usual extensions that PostgreSQL does not bring: an image that has each, and its Debian package. */
const ADD_ONS: [names: RegExp, image: string, debian?: string][] = [
  [/^vector$/, 'pgvector/pgvector:pg17', 'pgvector'],
  [/^(postgis|address_standardizer)/, 'postgis/postgis:17-3.5', 'postgis-3'],
  [/^timescaledb$/, 'timescale/timescaledb:latest-pg17'],
];

const addOnOf = (extension: string) => ADD_ONS.find(([names]) => names.test(extension));

export function imageWith(extensions: readonly string[] = []): string | undefined {
  return extensions.map(addOnOf).find(Boolean)?.[1];
}

/** Undefined where the layout is unknown, which leaves it to the server. */
function extensionFolder({ programs, major }: Installation): string | undefined {
  const prefix = path.join(fs.realpathSync(programs.get('postgres') ?? ''), '../..');
  const shares = ['share', 'share/postgresql', `share/postgresql@${major}`].map((part) => path.join(prefix, part));
  if (prefix.startsWith('/usr/lib')) shares.push(`/usr/share/postgresql/${major}`, `/usr/share/postgresql${major}`);
  if (prefix === '/usr') shares.push('/usr/share/pgsql');
  // Homebrew gathers the extensions of all its packages outside the server's own folder.
  if (prefix.includes('/Cellar/')) shares.unshift(`${prefix.split('/Cellar/')[0]}/share/postgresql@${major}`);
  return shares.map((share) => path.join(share, 'extension')).find(isDirectory);
}

/** With no installation, it speaks of the embedded server before that is fetched. */
export function lackingExtension(extensions: readonly string[] = [], installation?: Installation) {
  const folder = installation && extensionFolder(installation);
  const name = extensions.find((each) =>
    installation ? folder && !fs.existsSync(path.join(folder, `${each}.control`)) : addOnOf(each),
  );
  if (name === undefined) return undefined;
  const debian = addOnOf(name)?.[2];
  const apt = debian && installation?.major ? ` (apt install postgresql-${installation.major}-${debian})` : '';
  return {
    reason: `${installation ? `PostgreSQL ${installation.major}` : 'embedded PostgreSQL'} lacks the extension "${name}"`,
    remedy: addOnOf(name) ? `Install ${name}${apt}` : `Correct the name "${name}", or install that extension`,
  };
}
