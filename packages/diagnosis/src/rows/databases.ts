import { shellQuote } from '@port-daddy/system';
import { nearestPeer, viaTask } from '../peers.ts';
import type { OutputRow, Peer, Scene } from '../scene.ts';
import { migrationsAmong } from './schemas.ts';

const NOT_INSTALLED = /extension \\?"([\w-]+)\\?" is not available|extension control file \\?"\S*\/([\w-]+)\.control/;
export const MISSING_EXTENSION = [
  NOT_INSTALLED,
  /type \\?"(?:\w+\.)?(vector|halfvec|geometry|geography|citext|hstore|ltree)\\?" does not exist|function (uuid_generate_v\d)\(\) does not exist/,
];
export const MISSING_DATABASE = /\bdatabase \\?["`]([\w.-]+)\\?["`] does not exist|Unknown database '([\w.-]+)'/i;
export const REFUSED_LOGIN = [
  /password authentication failed for user \\?["']([\w.-]+)|(?:FATAL: +|error: |pq: )role \\?"([\w.-]+)\\?" does not exist/,
  /Access denied for user '([\w.-]*)'@/,
  /\b(?:WRONGPASS invalid|NOAUTH Authentication)|(?:Mongo\w*Error|OperationFailure): Authentication failed/,
];

const EXTENSION_OF: Record<string, string> = {
  halfvec: 'vector',
  geometry: 'postgis',
  geography: 'postgis',
  uuid_generate_v1: 'uuid-ossp',
  uuid_generate_v4: 'uuid-ossp',
};

export const SQL_SERVER = /^(postgres|mysql|mariadb)$/;

/** The preset that the output's last such line is about. */
function serverOf(scene: Scene, fallback = SQL_SERVER): Peer | undefined {
  const kinds: [line: RegExp, use: RegExp][] = [
    [/WRONGPASS|NOAUTH/, /^(redis|valkey)$/],
    [/(Mongo\w*Error|OperationFailure): /, /^mongodb$/],
    [/Access denied for user|Unknown database/, /^(mysql|mariadb)$/],
    [/password authentication|does not exist/, /^postgres$/],
  ];
  const [, use = fallback] = kinds.find(([line]) => scene.output.some((each) => line.test(each))) ?? [];
  return nearestPeer(
    scene.peers.filter((peer) => use.test(peer.use ?? '')),
    scene,
  );
}

const urlOf = ({ name }: Peer) => `\${URL_${name}}`;

export const DATABASE_ROWS: OutputRow[] = [
  {
    id: 'missing extension',
    symptoms: MISSING_EXTENSION,
    advise(scene, said) {
      const extension = EXTENSION_OF[said] ?? said;
      const server = serverOf(scene, /^postgres$/);
      const listed = server && `Add "${extension}" to the "extensions" of ${server.name}.`;
      if (scene.output.some((line) => NOT_INSTALLED.test(line)))
        return {
          cause: `Its PostgreSQL lacks the extension ${extension}.`,
          fix: listed ?? 'Install it on the server.',
        };
      const unrun = scene.task ? [] : migrationsAmong(scene.peers).filter(({ isUp }) => !isUp);
      return {
        cause: `The extension ${extension} is not enabled in its database.`,
        fix: viaTask(unrun, scene, 'migrates') ?? listed ?? `Run in it: CREATE EXTENSION "${extension}";`,
      };
    },
  },
  {
    id: 'missing database',
    symptoms: [MISSING_DATABASE],
    advise(scene, database) {
      const server = serverOf(scene);
      const fix = server
        ? `Have it connect to ${urlOf(server)}, or create that database in ${server.name}.`
        : 'Create it, or correct the name in its settings.';
      return { cause: `The database ${database} does not exist.`, fix };
    },
  },
  {
    id: 'refused login',
    symptoms: REFUSED_LOGIN,
    advise(scene, user) {
      const server = serverOf(scene);
      const cause = `Its database refuses the login${user ? ` of "${user}"` : ''}.`;
      if (!server) return { cause, fix: 'Correct the user and the password in its settings.' };
      const name = shellQuote(server.name);
      const fix = `Have it connect to ${urlOf(server)}, which has the login of ${server.name}. If that login was changed after the data was made, delete the data: pd reset ${name}`;
      return { cause, fix };
    },
  },
];
