import { createHash, X509Certificate } from 'node:crypto';
import fs from 'node:fs';
import { type Environment, readIfPresent, shortHash, unique, writeFileAtomic } from '@port-daddy/system';

const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];
const FURTHER_BUNDLES = ['NODE_EXTRA_CA_CERTS', 'REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE'];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** The authorities that this user trusts. conda-forge's OpenSSL has a list of its own, without a company's. */
export function trustedBundle(env: Environment): string | undefined {
  return [env.SSL_CERT_FILE, ...SYSTEM_BUNDLES].find((file) => file && fs.existsSync(file));
}

function number(value: number, bytes: number): Buffer {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntBE(value, 0, bytes);
  return buffer;
}

const text = (value: string) => Buffer.concat([number(value.length, 2), Buffer.from(value)]);

/** The JKS format, which every JVM reads. `keytool` would take one start of a JVM for each certificate. */
function keyStore(certificates: Buffer[]): Buffer {
  const [MAGIC, FORMAT, TRUSTED_ENTRY] = [0xfeedfeed, 2, 2];
  const noDate = Buffer.alloc(8);
  const entries = certificates.flatMap((der, index) => [
    ...[number(TRUSTED_ENTRY, 4), text(`authority-${index}`), noDate],
    ...[text('X.509'), number(der.length, 4), der],
  ]);
  const body = Buffer.concat([number(MAGIC, 4), number(FORMAT, 4), number(certificates.length, 4), ...entries]);
  const password = Buffer.from('changeit', 'utf16le').swap16();
  return Buffer.concat([body, createHash('sha1').update(password).update('Mighty Aphrodite').update(body).digest()]);
}

function decoded(pem: string): Buffer[] {
  try {
    return [new X509Certificate(pem).raw];
  } catch {
    // One bad entry would make a JVM refuse them all.
    return [];
  }
}

/** Keeps a JVM's trust store equal to the user's authorities. A JVM reads none of the usual variables. */
export function writeTrustStore(file: string, env: Environment): void {
  const base = trustedBundle(env);
  if (!base) return;
  const bundles = unique([base, ...FURTHER_BUNDLES.flatMap((name) => env[name] || [])]);
  const pems = unique(bundles.flatMap((bundle) => readIfPresent(bundle)?.match(CERTIFICATE) ?? []));
  const digest = shortHash(pems.join(''), 32);
  if (pems.length === 0 || readIfPresent(`${file}.digest`) === digest) return;
  writeFileAtomic(file, keyStore(pems.flatMap(decoded)));
  writeFileAtomic(`${file}.digest`, digest);
}
