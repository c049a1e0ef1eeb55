import fs from 'node:fs';
import path from 'node:path';
import type { Variables } from '@port-daddy/config';
import { type Environment, resolveHome, shortHash, writeFileAtomic } from '@port-daddy/system';
import { requireFlag, takesPreload } from '../run/node-preload.ts';
import type { Command } from '../run/script.ts';

/** In syntax that old versions of Node can read. */
const RESOLVER = `// Written by Port Daddy. Browsers resolve the names under .localhost themselves, and most systems do not.
'use strict';
const dns = require('dns');
for (const owner of [dns, dns.promises || dns]) {
  owner.lookup = new Proxy(owner.lookup, {
    apply(lookup, self, args) {
      if (typeof args[0] === 'string' && /\\.localhost\\.?$/i.test(args[0])) args[0] = 'localhost';
      return Reflect.apply(lookup, self, args);
    },
  });
}
`;

/** Lists of host names that Django projects read, with commas or spaces between them. */
const HOST_LISTS = ['ALLOWED_HOSTS', 'DJANGO_ALLOWED_HOSTS'];

/** What makes frameworks accept requests to `url`, for a command that would otherwise run with `env`. */
export function acceptingVariables(
  url: string,
  { cmd, cwd, env }: { cmd: string; cwd: string; env: Environment },
): Variables {
  const { hostname, protocol } = new URL(url);
  const variables: Variables = {};
  if (
    env.RAILS_DEVELOPMENT_HOSTS ||
    /\b(rails|puma|bin\/dev)\b/.test(cmd) ||
    fs.existsSync(path.join(cwd, 'config.ru'))
  )
    variables.RAILS_DEVELOPMENT_HOSTS = [env.RAILS_DEVELOPMENT_HOSTS, hostname].filter(Boolean).join(',');
  for (const name of HOST_LISTS) {
    const list = env[name] ?? '';
    if (/(^|[, ])localhost($|[, ])/.test(list))
      variables[name] = `${list}${list.includes(' ') && !list.includes(',') ? ' ' : ','}${hostname}`;
  }
  // Create React App would dial its own port for reloads, where nothing speaks TLS.
  if (protocol === 'https:' && !env.WDS_SOCKET_PORT) variables.WDS_SOCKET_PORT = '0';
  return variables;
}

/** What lets Node call the names, as the server side of a front end does with the address that its pages use. */
export function callingVariables(secure: boolean, { cmd, env }: Command): Variables {
  if (!takesPreload({ cmd, env })) return {};
  const home = resolveHome();
  // Named for its content and never removed, so that a running service outlasts an upgrade.
  const file = path.join(home.dir, `node-names-${shortHash(RESOLVER, 8)}.cjs`);
  if (!fs.existsSync(file)) writeFileAtomic(file, RESOLVER, 0o644);
  const flag = requireFlag(file);
  return {
    NODE_OPTIONS: [env.NODE_OPTIONS?.replace(flag, '').trim(), flag].filter(Boolean).join(' '),
    ...(secure && !env.NODE_EXTRA_CA_CERTS && { NODE_EXTRA_CA_CERTS: home.certificate }),
  };
}
