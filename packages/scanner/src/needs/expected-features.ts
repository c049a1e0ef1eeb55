import type { PresetOption } from '@port-daddy/presets';
import { remembered } from '../files/data.ts';
import type { Repository } from '../files/repository.ts';
import type { Fields, Program } from '../model/program.ts';
import { findInSource } from '../source/source-files.ts';
import type { Server } from './server.ts';

/** How a schema shows that it uses an extension. With the image that brings it, a looser sign will do. */
const EXTENSIONS: { name: string; used: RegExp; image?: RegExp; usedWithImage?: RegExp }[] = [
  { name: 'uuid-ossp', used: /\buuid_generate_v\d/ },
  { name: 'citext', used: /\bcitext\b/i },
  { name: 'hstore', used: /\bhstore\b/i },
  { name: 'ltree', used: /\bltree\b/i },
  { name: 'pg_trgm', used: /\b(gin|gist)_trgm_ops\b/ },
  { name: 'pgcrypto', used: /\b(gen_salt|gen_random_bytes|pgp_sym_encrypt)\(/ },
  { name: 'vector', used: /\bvector\((dim=)?\d|\bpgvector\b/i, image: /pgvector/, usedWithImage: /\bvector\b/i },
  { name: 'postgis', used: /\bpostgis\b/i, image: /postgis/, usedWithImage: /\bgeo(metry|graphy)\b/i },
  { name: 'timescaledb', used: /\bcreate_hypertable\(/, image: /timescale/, usedWithImage: /timescaledb|hypertable/i },
];
const MOST_SCHEMA_FILES = 300;
const USES_TRANSACTIONS =
  /\.(start|with)Transaction\(|\.(start|with)_transaction\(|\.WithTransaction\(|[?&]replicaSet=/;

/** No variable switches these off. */
const INSISTS_ON_TLS =
  /\bssl: *(\{\s*(require: *true,\s*)?rejectUnauthorized: *false|["']require["'])|sslmode["']? *[=:] *["']?require/;

const schemaSources = remembered((repo: Repository) =>
  repo
    .folders(/(^|\/)(migrations?|migrate|drizzle|prisma|versions|db|sql)(\/[^/]+)?$/)
    .flatMap((dir) => repo.filesIn(dir, /\.(sql|prisma|[jt]s|py|rb|exs)$/))
    .slice(0, MOST_SCHEMA_FILES),
);

/** Creating an extension beforehand would fail a migration that creates it unconditionally. */
function extensionsOf(repo: Repository, { image = '', init = [] }: Server): string[] {
  const sources = [...schemaSources(repo, ''), ...init].map((file) => repo.textIfReadable(file));
  const anyHas = (pattern: RegExp | undefined) => sources.some((source) => pattern?.test(source));
  return EXTENSIONS.filter(({ name, used, image: bringing, usedWithImage }) => {
    const isUsed = anyHas(used) || (bringing?.test(image) && anyHas(usedWithImage));
    const creates = (terms: string) => anyHas(new RegExp(`CREATE EXTENSION +${terms}\\W{0,2}${name}`, 'i'));
    // Every server has the others, so their migrations need no help.
    return isUsed && !creates('') && (bringing !== undefined || !creates('IF NOT EXISTS +'));
  }).map(({ name }) => name);
}

/** The keys of a preset for what its users' code takes for granted. */
export function expectedFeatures(repo: Repository, server: Server, users: readonly Program[]): Fields {
  const takes = (option: PresetOption) => server.type.preset.options.includes(option);
  const inSource = (pattern: RegExp) =>
    users.some((user) => findInSource(repo, [...(user.connects ?? []), ...user.sources()], pattern));
  const extensions = takes('extensions') ? extensionsOf(repo, server) : [];
  const hasSchema = users.some(({ schemas }) => schemas.some(({ database }) => database === server.type.id));
  return {
    ...(extensions.length > 0 && { extensions }),
    ...(takes('tls') && inSource(INSISTS_ON_TLS) && { tls: true }),
    // Only a replica set has transactions, which a client that is generated from a schema always uses.
    ...(takes('replicaSet') && (hasSchema || inSource(USES_TRANSACTIONS)) && { replicaSet: true }),
  };
}
