// @peculiar/x509 needs this to have run first.
import 'reflect-metadata';
import { createPrivateKey, KeyObject, X509Certificate as NodeCertificate, webcrypto } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import tls from 'node:tls';
import { AsnConvert } from '@peculiar/asn1-schema';
import {
  GeneralName,
  GeneralSubtree,
  GeneralSubtrees,
  id_ce_nameConstraints,
  NameConstraints,
} from '@peculiar/asn1-x509';
import * as x509 from '@peculiar/x509';
import { type Home, readIfPresent, writeFileAtomic } from '@port-daddy/system';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 86_400_000;
const AUTHORITY_DAYS = 3650;
/** Browsers refuse a server's certificate that lasts much longer. */
const SERVER_DAYS = 365;
const MOST_KEPT = 500;

type Keys = webcrypto.CryptoKeyPair;

const newKeys = () => webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
const pemOf = (key: webcrypto.CryptoKey) => String(KeyObject.from(key).export({ type: 'pkcs8', format: 'pem' }));
const validity = (days: number) => ({
  notBefore: new Date(Date.now() - DAY_MS),
  notAfter: new Date(Date.now() + days * DAY_MS),
});

/** Names that a constraint does not mention are free, so every IP address is excluded as well. */
function onlyLocalhost(): x509.Extension {
  const subtrees = (...names: Partial<GeneralName>[]) =>
    new GeneralSubtrees(names.map((name) => new GeneralSubtree({ base: new GeneralName(name) })));
  const constraints = new NameConstraints({
    permittedSubtrees: subtrees({ dNSName: 'localhost' }),
    excludedSubtrees: subtrees({ iPAddress: '0.0.0.0/0' }, { iPAddress: '::/0' }),
  });
  return new x509.Extension(id_ce_nameConstraints, true, AsnConvert.serialize(constraints));
}

async function createAuthority(home: Home): Promise<void> {
  const keys = await newKeys();
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: [{ O: ['Port Daddy'] }, { CN: [`Port Daddy for localhost on ${os.hostname()}`.slice(0, 64)] }],
    ...validity(AUTHORITY_DAYS),
    keys,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      onlyLocalhost(),
    ],
  });
  fs.mkdirSync(path.dirname(home.certificate), { recursive: true, mode: 0o700 });
  writeFileAtomic(home.certificateKey, pemOf(keys.privateKey), 0o600);
  writeFileAtomic(home.certificate, `${certificate.toString('pem')}\n`, 0o644);
}

/** Undefined when it is missing, damaged or expired. */
function readAuthority(home: Home): { certificate: string; key: KeyObject } | undefined {
  const [certificate = '', text = ''] = [home.certificate, home.certificateKey].map((file) => readIfPresent(file));
  try {
    const [parsed, key] = [new NodeCertificate(certificate), createPrivateKey(text)];
    return parsed.checkPrivateKey(key) && Date.parse(parsed.validTo) > Date.now() ? { certificate, key } : undefined;
  } catch {
    return undefined;
  }
}

/** The home's certificate authority. The certificates that it signs for names are kept in memory only. */
export class Authority {
  private readonly contexts = new Map<string, Promise<tls.SecureContext>>();

  private constructor(
    private readonly certificate: x509.X509Certificate,
    private readonly signingKey: webcrypto.CryptoKey,
    private readonly serverKeys: Keys,
  ) {}

  /** Makes a new one where the home has none that works. */
  static async open(home: Home): Promise<Authority> {
    if (!readAuthority(home)) await createAuthority(home);
    const stored = readAuthority(home);
    if (!stored) throw new Error(`${home.certificate} cannot be read.`);
    const der = stored.key.export({ type: 'pkcs8', format: 'der' });
    const signingKey = await webcrypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']);
    return new Authority(new x509.X509Certificate(stored.certificate), signingKey, await newKeys());
  }

  contextFor(name: string): Promise<tls.SecureContext> {
    const host = name.toLowerCase();
    if (!/^([a-z\d-]{1,63}\.){0,4}localhost$/.test(host)) return Promise.reject(new Error('Not a local name.'));
    if (this.contexts.size >= MOST_KEPT) this.contexts.clear();
    const context = this.contexts.get(host) ?? this.sign(host);
    this.contexts.set(host, context);
    return context;
  }

  private async sign(host: string): Promise<tls.SecureContext> {
    const { certificate: issuer, signingKey, serverKeys } = this;
    const certificate = await x509.X509CertificateGenerator.create({
      subject: 'O=Port Daddy',
      issuer: issuer.subjectName,
      ...validity(SERVER_DAYS),
      publicKey: serverKeys.publicKey,
      signingKey,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new x509.BasicConstraintsExtension(false, undefined, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
        new x509.SubjectAlternativeNameExtension([{ type: 'dns', value: host }]),
        await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
      ],
    });
    return tls.createSecureContext({ cert: certificate.toString('pem'), key: pemOf(serverKeys.privateKey) });
  }
}
