import fs from 'node:fs';
import path from 'node:path';
import { isDirectory, PortDaddyError, redactUrls } from '@port-daddy/system';
import { type Context, locate, type Outcome, run } from '../programs.ts';
import type { Manifest } from './manifest.ts';
import { projectNpmrc } from './settings.ts';

export interface Release extends Manifest {
  deprecated?: string;
  'dist.integrity'?: string;
  'dist.shasum'?: string;
}

const LIST_LIMIT_MS = 30_000;
const INSTALL_LIMIT_MS = 15 * 60_000;
const NETWORK_FAULT = /^(ECONN|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|E\w*TIME(D)?OUT|ERR_SOCKET|FETCH_ERROR)/;

/** These win over the user's settings, which are meant for projects and could spoil the result. */
const FLAGS = [
  '--json',
  '--ignore-scripts',
  '--global=false',
  '--location=project',
  '--workspaces=false',
  '--dry-run=false',
  '--package-lock-only=false',
  '--install-strategy=hoisted',
  '--include=optional',
  '--engine-strict=false',
  '--audit=false',
  '--fund=false',
  '--update-notifier=false',
  '--fetch-retries=1',
  '--fetch-retry-mintimeout=500',
  '--fetch-retry-maxtimeout=500',
  '--fetch-timeout=60000',
];

export const noSuchVersion = () => new PortDaddyError('the registry has no such version', 'NO_SUCH_VERSION');

function parsed(text: string) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function failure({ stdout, stderr, timedOut }: Outcome, limitMs: number): PortDaddyError {
  if (timedOut)
    return new PortDaddyError(`npm's registry did not answer in ${limitMs / 1000}s`, 'REGISTRY_UNREACHABLE');
  const { code = '', summary = stderr.trim() || 'it gave no reason' } = parsed(stdout)?.error ?? {};
  if (code === 'EINTEGRITY') return new PortDaddyError('the download failed its integrity check', 'BAD_INTEGRITY');
  if (code === 'ETARGET' || /^No match found/.test(summary)) return noSuchVersion();
  const message = `npm failed: ${redactUrls(String(summary).split('\n')[0] ?? '').replace(/[.\s]+$/, '')}`;
  return new PortDaddyError(message, NETWORK_FAULT.test(code) ? 'REGISTRY_UNREACHABLE' : 'FETCH_FAILED');
}

/** Runs the user's npm with `dir` as its project, and with the settings of the real one. */
async function npm(args: string[], dir: string, context: Context, limitMs: number): Promise<string> {
  const program = locate('npm', context.cwd, context.env) ?? 'npm';
  const settings = projectNpmrc(context);
  const link = path.join(dir, '.npmrc');
  // A link, so that no login is ever copied.
  if (settings) fs.symlinkSync(settings, link);
  try {
    const cwd = isDirectory(context.cwd) ? context.cwd : dir;
    const caller = { ...context, cwd };
    // --prefix would also move the global file, where a company keeps its registry and its certificate authority.
    const { ok, stdout } = await run(program, ['config', 'get', 'globalconfig', '--workspaces=false'], caller, limitMs);
    const global = ok && path.isAbsolute(stdout) ? ['--globalconfig', stdout.trim()] : [];
    const outcome = await run(program, [...args, ...FLAGS, ...global, '--prefix', dir], caller, limitMs);
    if (!outcome.ok) throw failure(outcome, limitMs);
    return outcome.stdout;
  } finally {
    fs.rmSync(link, { force: true });
  }
}

export async function listReleases(name: string, range: string, dir: string, context: Context): Promise<Release[]> {
  const fields = ['name', 'version', 'engines', 'deprecated', 'dist.integrity', 'dist.shasum'];
  // npm reads a bare * as the tag "latest".
  const spec = `${name}@${range === '*' ? '>=0.0.0' : range}`;
  return [parsed(await npm(['view', spec, ...fields], dir, context, LIST_LIMIT_MS)) ?? []].flat();
}

/** npm compares each download with the registry's checksum. */
export async function install(name: string, range: string, dir: string, context: Context): Promise<void> {
  fs.writeFileSync(path.join(dir, 'package.json'), JSON.stringify({ private: true, dependencies: { [name]: range } }));
  await npm(['install', '--package-lock=false'], dir, context, INSTALL_LIMIT_MS);
}
