import path from 'node:path';
import { presetOfPort } from '@port-daddy/presets';
import { shellQuote } from '@port-daddy/system';
import { envFilesOf, findInSource, foldersOf, literally, placeIn, shown, textOf } from '../disk.ts';
import { nearestPeer, needsOf } from '../peers.ts';
import type { Advice, OutputRow, Peer, Scene } from '../scene.ts';

const LOCAL = String.raw`(?:localhost|127\.0\.0\.1|\[?::1\]?|0\.0\.0\.0)`;
const COMPOSE_FILES = ['compose.yaml', 'compose.yml', 'docker-compose.yml', 'docker-compose.yaml'];

const reference = (type: string, { name }: Peer) => `\${${type}_${name}}`;
/** Those of pd's own name every service. */
const ownVariables = ({ env }: Scene) =>
  Object.entries(env).filter(([name]) => !/^(PORT$|PORT_|PORTDADDY_)/.test(name));

/** The variable that holds a port, and the env file that it comes from when the app loads that by itself. */
function holderOf(port: string, scene: Scene): { variable: string; isUrl: boolean; where?: string } | undefined {
  const inUrl = new RegExp(`${LOCAL}:${port}\\b`);
  const holds = (name: string, value: string) =>
    value === port ? /port/i.test(name) : inUrl.test(value.slice(0, 2000));
  const [variable, value] = ownVariables(scene).find((entry) => holds(...entry)) ?? [];
  if (variable) return { variable, isUrl: value !== port };
  for (const file of envFilesOf(scene)) {
    for (const [index, line] of (textOf(file) ?? '').split('\n').entries()) {
      const [, name, text = ''] = /^(?:export )?(\w+) ?= ?["']?([^\s"']*)/.exec(line) ?? [];
      if (name && holds(name, text))
        return { variable: name, isUrl: text !== port, where: `${shown(file, scene)}:${index + 1}` };
    }
  }
  return undefined;
}

/** For a service that listens on a port which a variable other than `PORT` gave it. */
export function portFromVariable(scene: Scene, port: string): Advice | undefined {
  const holder = port === String(scene.port) ? undefined : holderOf(port, scene);
  if (!holder || holder.isUrl || scene.port === undefined) return undefined;
  const { variable, where } = holder;
  const cause = `It takes its port from ${variable}${where ? ` (${where})` : ''}.`;
  if (where && scene.env[variable] === String(scene.port))
    return { cause, fix: `Its loader lets that file overwrite what pd sets. Remove the line, or set "port": ${port}.` };
  return { cause, fix: scene.adHoc ? `Add: --env-name ${variable}` : `Set "${variable}": "\${PORT}" in its "env".` };
}

function notUp(peer: Peer, scene: Scene): Advice {
  const cause = `It connects to ${peer.name}, which was not up.`;
  return needsOf(scene).has(peer.name)
    ? { cause, fix: `See why: pd logs ${shellQuote(peer.name)}` }
    : { cause, fix: `Add "${peer.name}" to its "needs".` };
}

async function refused(scene: Scene, port: string): Promise<Advice | undefined> {
  const there = scene.peers.find((peer) => String(peer.port) === port);
  if (there) return there.isUp && needsOf(scene).has(there.name) ? undefined : notUp(there, scene);
  const server = presetOfPort(Number(port))?.id;
  const isMeant = ({ usualPort, use, name, cmd, port: own }: Peer) =>
    own !== undefined &&
    (String(usualPort) === port || (server !== undefined && (use ?? `${name} ${cmd}`).includes(server)));
  const peer = nearestPeer(scene.peers.filter(isMeant), scene);
  const holder = holderOf(port, scene);
  if (!peer) {
    const source = holder ? `, which ${holder.variable} names` : '';
    if (server) {
      const fix = `Start it, or add "${server}": { "use": "${server}", "preferPort": ${port} } to the config and to the "needs" of ${scene.name}.`;
      return { cause: `Nothing listens on port ${port}${source}, and the stack has no ${server}.`, fix };
    }
    const fix = `If it means a service of the stack, give it \${PORT_name} or \${URL_name} in its "env". Otherwise start that server.`;
    return { cause: `Nothing listens on port ${port}${source}.`, fix };
  }
  const cause = `It connects to port ${port}, but ${peer.name} is on ${peer.port}.`;
  if (holder) {
    const { variable, isUrl, where } = holder;
    const isWired = where && scene.env[variable]?.includes(String(peer.port));
    const fix = isWired
      ? `Its loader lets ${where} overwrite the ${variable} that pd sets. Remove that line.`
      : `Set "${variable}": "${reference(isUrl ? 'URL' : 'PORT', peer)}" in its "env".`;
    return { cause, fix };
  }
  const place = await findInSource(new RegExp(`\\b${port}\\b`), scene);
  const variable = `PORT_${peer.name.replace(/\W/g, '_')}`;
  return { cause, fix: `Have ${place ?? 'it'} read $${variable}, or set "port": ${port} on ${peer.name}.` };
}

function composeFileNaming(host: string, scene: Scene): string | undefined {
  const entry = new RegExp(
    `^ {1,8}(["']?${literally(host)}["']?:\\s*$|(container_name|hostname): ["']?${literally(host)}\\b)`,
  );
  return foldersOf(scene)
    .flatMap((dir) => COMPOSE_FILES.map((name) => path.join(dir, name)))
    .find((file) => placeIn(file, entry, scene));
}

async function unknownHost(scene: Scene, said: string): Promise<Advice | undefined> {
  // Python's own error does not say which name it looked up.
  const hosts = said ? [said] : scene.peers.filter(({ task }) => !task).map(({ name }) => name);
  for (const host of hosts.slice(0, 10)) {
    const peer = scene.peers.find(({ name }) => name === host) ?? scene.peers.find(({ use }) => use === host);
    const compose = composeFileNaming(host, scene);
    if (host.includes('.') && host !== 'host.docker.internal' && !peer && !compose) continue;
    const name = literally(host);
    const inUrl = new RegExp(`(//|@)${name}([:/"']|$)|^${name}:\\d`);
    const isHost = ([key, value]: [string, string]) =>
      value === host ? /host|server|addr/i.test(key) : inUrl.test(value.slice(0, 2000));
    const [variable, value] = ownVariables(scene).find(isHost) ?? [];
    const inSource = new RegExp(
      `(//|@)${name}([:/"']|$)|(host|server|addr)\\w{0,20}\\W{1,6}${name}\\b(?![.(-])|["']${name}["':], ?\\d|["']${name}:\\d`,
      'i',
    );
    const quoted = new RegExp(`(?<!require\\(|from |import )["']${name}["'](?!:)`);
    const place = variable
      ? undefined
      : ((await findInSource(inSource, scene)) ?? (said && (await findInSource(quoted, scene))));
    if (!said && !variable && !place) continue;
    const network = compose ? `the network of ${shown(compose, scene)}` : 'a container network';
    const cause = `${variable ?? (place || 'It')} names the host "${host}", which exists only inside ${network}.`;
    const port = peer ? ` and the port ${reference('PORT', peer)}` : '';
    if (!variable) {
      const own = peer ? ` and the port in $PORT_${peer.name.replace(/\W/g, '_')}` : '';
      return {
        cause,
        fix: `Change ${place ? 'that line' : 'it'} to use "localhost"${own}, or to read the address from a variable.`,
      };
    }
    if (value === host) return { cause, fix: `Set "${variable}": "localhost"${port} in its "env".` };
    return {
      cause,
      fix: peer ? `Set "${variable}": "${reference('URL', peer)}" in its "env".` : 'Write "localhost" there.',
    };
  }
  return undefined;
}

export const REFUSED = [
  new RegExp(`ECONNREFUSED ${LOCAL}:(\\d+)`),
  new RegExp(
    `${LOCAL}(?::|\`:\`|["']?(?: \\([\\d.:]+\\))?,? port[ =]|', )(\\d+)\\b.{0,200}(?:refused|ECONNREFUSED|Connect call failed)`,
    'i',
  ),
  new RegExp(
    `(?:[Cc]onnection refused|Connect call failed|reach database server at).{0,80}${LOCAL}(?::|\`:\`|" port |', )(\\d+)`,
  ),
];

export const ADDRESS_ROWS: OutputRow[] = [
  {
    id: 'compose host name',
    symptoms: [
      /\bgetaddrinfo (?:ENOTFOUND|EAI_AGAIN) ([\w.-]+)/,
      /Error -?[238] connecting to ([\w.-]+):\d+/,
      /(?:could not translate host name|failed to resolve host|Failed to resolve|Unknown (?:MySQL )?server host) \\?["']([\w.-]+)/,
      /(?:dial tcp: lookup|UnknownHostException:|Could not resolve host:|getaddrinfo for) ([\w.-]+)/,
      /(?:reach database server at `|tcp connect \(|Failed to open TCP connection to )(?!localhost|127\.)([a-z][\w.-]*)/,
      /\bgaierror\b|Name or service not known|Temporary failure in name resolution|nodename nor servname/,
    ],
    advise: unknownHost,
  },
  {
    id: 'refused connection',
    symptoms: REFUSED,
    advise: refused,
  },
  {
    id: 'taken port',
    symptoms: [
      /EADDRINUSE.{0,80}:(\d+)\b|:(\d+): bind: address already in use|[Pp]ort (\d+) (?:is|was) (?:already )?in use(?!, trying)/,
      /EADDRINUSE|address already in use|port is already in use/i,
    ],
    advise(scene, said) {
      const named = scene.output.map((line) => /EADDRINUSE.{0,80}:(\d+)\b/.exec(line)?.[1]).findLast(Boolean);
      const port = said || named || '';
      if (port === String(scene.port))
        return {
          cause: `Its port ${port} was taken by another of its own processes.`,
          fix: 'Give each a port of its own with "ports".',
        };
      const own = scene.port ? ` (${scene.port})` : '';
      return (
        (port && portFromVariable(scene, port)) || {
          cause: 'It chose a port that is taken.',
          fix: `Have it listen on $PORT${own}.`,
        }
      );
    },
  },
];
