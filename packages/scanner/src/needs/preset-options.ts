import type { PresetOption } from '@port-daddy/presets';
import { commandLine } from '../compose/service.ts';
import { captures, unique } from '../files/data.ts';
import { escapeDollars } from '../files/interpolate.ts';
import { basename, join } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import { infrastructure } from '../model/infrastructure.ts';
import type { Fields } from '../model/program.ts';
import type { Server } from '../needs/server.ts';

const INIT_FOLDER = '/docker-entrypoint-initdb.d';
/** Options that the preset sets itself. */
const SETTLED =
  /^-*(port|p|bind(_ip(_all)?|-address)?|listen_addresses|requirepass|replSet|dir|dbpath|datadir|store_dir|sd|http_port|m|js|jetstream|protected-mode)(=|$)/;

export function initOf(repo: Repository, { volumes, dockerfile, context = '.' }: ComposeService): string[] {
  const mounted = volumes.filter(({ target, isPath }) => isPath && target.startsWith(INIT_FOLDER));
  const copied = captures(repo.text(dockerfile), /^(?:COPY|ADD)(?: +--\S+)* +(.+) +\/docker-entrypoint-initdb\.d\S*$/gm)
    .flatMap((sources) => sources.split(/\s+/))
    .flatMap((source) => {
      const path = join(context, source);
      return path.includes('*')
        ? repo.filesIn(
            join(path, '..'),
            new RegExp(
              `^${basename(path)
                .replace(/[^\w*]/g, '\\$&')
                .replaceAll('*', '.*')}$`,
            ),
          )
        : path;
    });
  // They run in the order of the names that they have in the container.
  const sources = mounted.toSorted((a, b) => (a.target < b.target ? -1 : 1)).flatMap(({ source }) => source ?? []);
  return [...copied, ...sources].filter((path) => repo.isCloned(path));
}

/** A command's options, each with its values. */
function optionsOf({ command = [] }: ComposeService): string[][] | undefined {
  const first = basename(command[0] ?? '');
  const namesServer =
    first === 'docker-entrypoint.sh' || infrastructure.some(({ programs }) => programs.includes(first));
  const words = namesServer ? command.slice(1) : command;
  const options: string[][] = [];
  for (const word of words) {
    if (word.startsWith('-')) options.push([word]);
    else if (options.length === 0) return undefined;
    else options.at(-1)?.push(word);
  }
  return options;
}

function argsOf(repo: Repository, { type }: Server, container: ComposeService): string[] {
  // MinIO's command only says where its data and its console are.
  if (!commandLine(container) || type.id === 'minio') return [];
  const options = container.entrypoint || container.secretCommand ? undefined : optionsOf(container);
  if (!options || !type.preset.signs.keepsArguments) {
    repo.leaveOut(container.file, `the command of the container ${container.name}`);
    return [];
  }
  const open = options.filter(
    ([flag = '', value = '']) => !SETTLED.test(flag === '-c' && type.id === 'postgres' ? value : flag),
  );
  const namesPath = (option: string[]) => /(^|[ =])\//.test(option.join(' '));
  for (const [flag] of open.filter(namesPath))
    repo.leaveOut(container.file, `${flag} of the container ${container.name}, which names a file in it`);
  return open
    .filter((option) => !namesPath(option))
    .flat()
    .map(escapeDollars);
}

/** The buckets that a compose project makes, with `mc` in a container of its own or by MinIO's start-up. */
export function bucketsIn(container: ComposeService): string[] {
  const line = commandLine(container);
  const listed = container.environment.get('MINIO_DEFAULT_BUCKETS');
  return [
    ...(container.secretCommand
      ? []
      : captures(
          line,
          /\bmc +mb(?: +-[\w-]+)* +["']?[\w-]+\/([a-z0-9.-]{3,})|mkdir -p \/(?:data|export)\/([a-z0-9.-]{3,})/g,
        )),
    ...(listed && !listed.secret ? captures(listed.value, /(?:^|[,; ])([a-z0-9.-]{3,})/g) : []),
  ];
}

/** The keys of a preset that say what its container in compose does. */
export function presetOptions(repo: Repository, server: Server, compose: readonly ComposeService[]): Fields {
  const { type, containers } = server;
  const [container] = containers;
  if (!container) return server.init ? { init: server.init } : {};
  const takes = (option: PresetOption) => type.preset.options.includes(option);
  const init = takes('init') ? unique([...initOf(repo, container), ...(server.init ?? [])]) : [];
  const fields = {
    platform: server.image ? container.platform : undefined,
    args: argsOf(repo, server, container),
    init,
    buckets: takes('buckets') ? unique(compose.filter(({ dir }) => dir === container.dir).flatMap(bucketsIn)) : [],
    replicaSet: takes('replicaSet') ? commandLine(container).match(/--replSet[ =]["']?([\w-]+)/)?.[1] : undefined,
  };
  for (const { source = '', target } of container.volumes.filter(({ isPath }) => isPath)) {
    if (repo.isCloned(source) && !init.includes(source))
      repo.leaveOut(container.file, `the mount of ${source} at ${target} in ${container.name}`);
  }
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value?.length));
}

/** The variables of a database's container that only its init scripts read. */
export function initVariables(
  repo: Repository,
  { containers: [container] }: Server,
  init: readonly string[],
): Record<string, string> {
  const source = initText(repo, init);
  const read = [...(container?.environment.values() ?? [])].filter(
    ({ key, secret, value }) => value && !secret && source.includes(key),
  );
  return Object.fromEntries(read.map(({ key, value }) => [key, escapeDollars(value)]));
}

export function initText(repo: Repository, init: readonly string[]): string {
  return init
    .flatMap((path) => [path, ...repo.filesIn(path, /\.(sql|sh|js)$/)])
    .map((file) => repo.textIfReadable(file))
    .join('\n');
}
