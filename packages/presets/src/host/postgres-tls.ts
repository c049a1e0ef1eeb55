import fs from 'node:fs/promises';
import path from 'node:path';
import { PortDaddyError } from '@port-daddy/system';
import { ask, findProgram, pathFolders } from '../programs.ts';
import type { PresetOptions, PresetRequest, Settings } from '../request.ts';

/** A new key and its certificate. They reach the server's script in a variable, and so stand on no command line. */
export async function tlsVariables(request: PresetRequest): Promise<Settings> {
  if (!request.tls) return {};
  const openssl = (await findProgram('openssl', [...pathFolders(request), '/usr/bin'])) ?? 'openssl';
  const key = path.join(request.dataDir, 'tls.key');
  const terms = ['-newkey', 'rsa:2048', '-nodes', '-subj', '/CN=localhost', '-days', '365', '-keyout', key];
  const { ok, output } = await ask(openssl, ['req', '-x509', ...terms], request);
  if (!ok)
    throw new PortDaddyError(
      `No certificate could be made for ${request.id}: ${output}. Install OpenSSL, or remove "tls".`,
      'PRESET_UNAVAILABLE',
    );
  const pem = `${await fs.readFile(key, 'utf8')}${output}\n`;
  await fs.rm(key);
  return { PORTDADDY_TLS_PEM: pem };
}

/** Shell text that stores the key where only its owner can read it, as PostgreSQL demands. `as` runs a program as that owner. */
export const storeKey = (file: string, as = '') =>
  `(umask 077 && printf %s "$PORTDADDY_TLS_PEM" | ${as}tee ${file} >/dev/null)`;

export const tlsArguments = (file: string) => [
  '-c',
  'ssl=on',
  '-c',
  `ssl_cert_file=${file}`,
  '-c',
  `ssl_key_file=${file}`,
];

const KEY_INSIDE = '/tmp/server.pem';

/** The command of a container, whose entry point runs anything but the server as root. */
export function containerArguments({ tls }: PresetOptions): string[] {
  const script = `${storeKey(KEY_INSIDE)} && chown postgres ${KEY_INSIDE} && exec docker-entrypoint.sh postgres "$@"`;
  return tls ? ['sh', '-c', script, 'postgres', ...tlsArguments(KEY_INSIDE)] : [];
}
