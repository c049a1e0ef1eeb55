import fs from 'node:fs';
import path from 'node:path';
import { isDirectory } from '@port-daddy/system';
import type { Obstacle, PresetOptions } from '../request.ts';
import type { Installation } from './recipe.ts';

interface AddOn {
  /** The main extension, and all that it comes with. */
  name: string;
  names: RegExp;
  image: string;
  debian?: string;
  /** Its package on conda-forge, which is also how the names of images show it. */
  conda?: string;
}

/** The usual extensions that PostgreSQL does not bring. */
const ADD_ONS: AddOn[] = [
  { name: 'vector', names: /^vector$/, image: 'pgvector/pgvector:pg17', debian: 'pgvector', conda: 'pgvector' },
  {
    name: 'postgis',
    names: /^(postgis|address_standardizer)/,
    image: 'postgis/postgis:17-3.5',
    debian: 'postgis-3',
    conda: 'postgis',
  },
  { name: 'timescaledb', names: /^timescaledb$/, image: 'timescale/timescaledb:latest-pg17' },
];

const addOnOf = (extension: string) => ADD_ONS.find(({ names }) => names.test(extension));

export function imageWith(extensions: readonly string[] = []): string | undefined {
  return extensions.map(addOnOf).find(Boolean)?.image;
}

/** A project whose migrations create an extension names it only by its image. */
export function withImplied({ image = '', ...options }: PresetOptions & { image?: string }): PresetOptions {
  const implied = ADD_ONS.filter(({ conda }) => conda && image.includes(conda)).map(({ name }) => name);
  return { ...options, extensions: [...(options.extensions ?? []), ...implied] };
}

function lack(server: string, name: string, major?: number): Obstacle {
  const debian = addOnOf(name)?.debian;
  const apt = debian && major ? ` (apt install postgresql-${major}-${debian})` : '';
  return {
    reason: `${server} lacks the extension "${name}"`,
    remedy: addOnOf(name) ? `Install ${name}${apt}` : `Correct the name "${name}", or install that extension`,
  };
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

export function lackingExtension({ extensions = [] }: PresetOptions, installation: Installation) {
  const { major, source } = installation;
  const folder = extensionFolder(installation);
  const name = extensions.find((each) => folder && !fs.existsSync(path.join(folder, `${each}.control`)));
  return name === undefined ? undefined : lack(`PostgreSQL ${major}`, name, source === 'path' ? major : undefined);
}

export function lackingOnNpm({ extensions = [] }: PresetOptions): Obstacle | undefined {
  const name = extensions.find(addOnOf);
  return name === undefined ? undefined : lack('PostgreSQL from npm', name);
}

export function condaAddOns({ extensions = [] }: PresetOptions): string[] | Obstacle {
  const missing = extensions.find((name) => addOnOf(name) && !addOnOf(name)?.conda);
  return missing ? lack('conda-forge', missing) : extensions.flatMap((name) => addOnOf(name)?.conda ?? []);
}
