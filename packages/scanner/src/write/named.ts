import { keys, type Table, table, text } from '../files/data.ts';
import { join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { Scan } from '../model/scan.ts';
import { CALLED, LINK } from '../needs/program-needs.ts';
import { openRepository } from '../open.ts';
import { entriesOf } from './pairing.ts';
import type { NewSetting } from './set-up.ts';

/** Bundlers put these into the page. Expo's are left out, since a phone cannot reach a name under `.localhost`. */
const IN_THE_PAGE =
  /^(VITE|NEXT_PUBLIC|NUXT_PUBLIC|REACT_APP|VUE_APP|NG_APP|GATSBY|STORYBOOK|PUBLIC)_|_PUBLIC_(URL|ORIGIN)/;
/** A server calls these, or listens on them. Most languages cannot resolve the names. */
const FOR_SERVERS = /PROXY|INTERNAL|PRIVATE|TARGET|WEBHOOK|ISSUER|JWKS|LISTEN|BIND|^ASPNETCORE_|^KESTREL|^URLS$|^EXPO_/;
const ADDRESS = /\$\$|\$\{URL_([^}]+)\}|http:\/\/(?:localhost|127\.0\.0\.1):\$\{PORT(?:_([^}]+))?\}/g;

/** A value with names in place of the addresses that a browser uses, or that are compared with a page's origin. */
function withNames(owner: string | undefined, variable: string, value: string, pages: ReadonlySet<string>): string {
  const key = variable.toUpperCase();
  if (FOR_SERVERS.test(key)) return value;
  return value.replace(ADDRESS, (address, byUrl?: string, byPort?: string) => {
    const target = address === '$$' ? undefined : (byUrl ?? byPort ?? owner);
    if (target === undefined) return address;
    const isLink = LINK.test(key) || ((target === owner || pages.has(target)) && !CALLED.test(key));
    return IN_THE_PAGE.test(key) || isLink ? `\${PUBLIC_URL_${target}}` : address;
  });
}

/** Version 3 refuses the name. Later ones would dial their own port for reloads, which fails under HTTPS. */
function webpackFlags(repo: Repository, dir: string): string {
  const lists = [dir, '.'].flatMap((folder) => {
    const { dependencies, devDependencies } = repo.json(join(folder, 'package.json'));
    return [table(dependencies), table(devDependencies)];
  });
  const range = lists.map((list) => text(list['webpack-dev-server'])).find(Boolean) ?? '';
  const isOld = /^\D*[1-3](\.|$)/.test(range);
  return ` --allowed-hosts .localhost${isOld ? '' : ' --client-web-socket-url auto://0.0.0.0:0/ws'}`;
}

const pagesOf = ({ services }: Scan) =>
  new Set(services.filter(({ kind }) => kind === 'frontend').map(({ name }) => name));

/** A scan whose services are wired for a browser that opens them by name. */
export function namedScan(scan: Scan): Scan {
  const pages = pagesOf(scan);
  let repo: Repository | undefined;
  const services = scan.services.map((service) => {
    const { name, framework, cmd, env } = service;
    const entries = Object.entries(env).map(([key, value]) => [key, withNames(name, key, value, pages)]);
    const wired = { ...service, env: Object.fromEntries(entries) };
    if (framework !== 'webpack' || !cmd?.endsWith('--port ${PORT}')) return wired;
    repo ??= openRepository(scan.root);
    return { ...wired, cmd: cmd + webpackFlags(repo, service.dir) };
  });
  return { ...scan, services };
}

/** The same for the entries that a config has already. */
export function namedSettings(scan: Scan, config: Table): NewSetting[] {
  const entries = entriesOf(config);
  const written = [...entries].filter(([, entry]) => entry?.kind === 'frontend').map(([name]) => name);
  const pages = new Set([...pagesOf(scan), ...written]);
  const rewired = [[undefined, config] as const, ...entries].flatMap(([service, entry]) => {
    const env = table(entry?.env);
    return keys(env).flatMap((variable): NewSetting | [] => {
      const old = env[variable];
      const value = typeof old === 'string' ? withNames(service, variable, old, pages) : old;
      return value === old ? [] : { service, key: 'env', variable, value };
    });
  });
  return [...(config.urls === 'named' ? [] : [{ key: 'urls', value: 'named' }]), ...rewired];
}
