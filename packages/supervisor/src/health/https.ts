import fs from 'node:fs';
import path from 'node:path';
import type { Variables } from '@port-daddy/config';
import { LOOPBACK } from '@port-daddy/system';
import { speaksTls } from './http.ts';

const CERTIFICATE_FOLDERS = ['.', 'certs', 'cert', '.cert', '.certs', 'certificates', 'ssl'];

function hasCertificate(cwd: string): boolean {
  return CERTIFICATE_FOLDERS.some((folder) => {
    try {
      return fs.readdirSync(path.join(cwd, folder)).some((name) => /\.(pem|crt|pfx)$/.test(name));
    } catch {
      return false;
    }
  });
}

/**
 * Whether a server whose check sends no request speaks TLS. A handshake is garbage to any other server, so it is only
 * tried when something suggests it.
 */
export async function turnsOutSecure(
  port: number,
  { cmd, cwd, env, output }: { cmd: string; cwd: string; env: Variables; output: readonly string[] },
): Promise<boolean> {
  const says = (scheme: string) =>
    output.some((line) => new RegExp(`\\b${scheme}://[\\w.[\\]:*+-]{1,60}:${port}\\b`).test(line));
  const isSuggested =
    says('https') ||
    (!says('http') &&
      (/https(?!:)|\b(ssl|tls|cert)/i.test(cmd) || /^(true|1)$/.test(env.HTTPS ?? '') || hasCertificate(cwd)));
  if (!isSuggested) return false;
  for (const host of LOOPBACK) if (await speaksTls(host, port)) return true;
  return false;
}

/** Corrects the scheme of the URLs that pd made for these ports before it knew. */
export function withHttps(text: string, ports: readonly number[]): string {
  if (ports.length === 0) return text;
  return text.replace(/\bhttp(:\/\/localhost:(\d+))/g, (url, rest, port) =>
    ports.includes(Number(port)) ? `https${rest}` : url,
  );
}

/** Those of the variables that this changes. */
export function httpsVariables(variables: Variables, ports: readonly number[]): Variables {
  const entries = ports.length === 0 ? [] : Object.entries(variables);
  return Object.fromEntries(
    entries
      .map(([name, value]) => [name, withHttps(value, ports)] as const)
      .filter(([name, value]) => value !== variables[name]),
  );
}
