import { address, definePreset, listensInside } from '../catalog/row.ts';
import type { PresetInstance } from '../request.ts';

const PORT = 27017;
const KEY_FILE = '/tmp/replica.key';
/** Members that check logins must share a key, even where there is only one. */
const WITH_KEY = `head -c 96 /dev/urandom | base64 >${KEY_FILE} && chmod 400 ${KEY_FILE} && chown mongodb ${KEY_FILE} && exec docker-entrypoint.sh mongod --keyFile ${KEY_FILE} "$@"`;

function replicaArgs({ replicaSet, settings }: PresetInstance): string[] {
  if (!replicaSet) return [];
  return [...(settings.MONGO_INITDB_ROOT_USERNAME ? ['bash', '-c', WITH_KEY, 'mongod'] : []), '--replSet', replicaSet];
}

/** Forms the set if need be, and passes once the member takes writes. mongosh is slow, so it runs only until then. */
function replicaCheck(name: string): { exec: string[] } {
  const script = [
    'const { MONGO_INITDB_ROOT_USERNAME: user, MONGO_INITDB_ROOT_PASSWORD: password } = process.env',
    'if (user) db.auth(user, password)',
    `if (!db.hello().setName) rs.initiate({ _id: "${name}", members: [{ _id: 0, host: "localhost:${PORT}" }] })`,
    'quit(db.hello().isWritablePrimary ? 0 : 1)',
  ].join('; ');
  const [shell = '', flag = '', listens] = listensInside(PORT).exec;
  return {
    exec: [
      shell,
      flag,
      `${listens} && { [ -e /tmp/formed ] || { mongosh --quiet --eval '${script}' admin && : >/tmp/formed; }; }`,
    ],
  };
}

export const mongodb = definePreset({
  id: 'mongodb',
  title: 'MongoDB',
  kind: 'documents',
  port: PORT,
  impliedPorts: { mongodb: PORT },
  login: {
    user: 'MONGO_INITDB_ROOT_USERNAME',
    password: 'MONGO_INITDB_ROOT_PASSWORD',
    database: 'MONGO_INITDB_DATABASE',
  },
  signs: {
    images: 'mongo(db)?(-community-server|-atlas-local)?',
    programs: 'mongod',
    scheme: /^mongodb(\+srv)?$/,
    key: /MONGO/,
    variables: 'MONGODB_URI MONGO_URL MONGO_URI MONGODB_URL',
    drivers: {
      node: 'mongodb mongoose @mikro-orm/mongodb @fastify/mongodb @nestjs/mongoose @payloadcms/db-mongodb',
      python: 'pymongo motor mongoengine beanie flask-pymongo',
      ruby: 'mongoid mongo',
      php: 'mongodb/*',
      java: 'spring-boot-starter-data-mongodb* mongodb-driver* quarkus-mongodb*',
      go: 'go.mongodb.org/*',
      rust: 'mongodb',
      dotnet: 'MongoDB.* Aspire.MongoDB*',
    },
    keepsArguments: true,
  },
  options: ['init', 'replicaSet'],
  defaults: { MONGO_INITDB_ROOT_USERNAME: '', MONGO_INITDB_ROOT_PASSWORD: '', MONGO_INITDB_DATABASE: 'app' },
  // The image wants both or neither.
  derive({ MONGO_INITDB_ROOT_USERNAME: user, MONGO_INITDB_ROOT_PASSWORD: password }) {
    const name = user ?? (password ? 'root' : '');
    return { MONGO_INITDB_ROOT_USERNAME: name, MONGO_INITDB_ROOT_PASSWORD: password ?? name };
  },
  url(instance) {
    const { MONGO_INITDB_ROOT_USERNAME: user, MONGO_INITDB_ROOT_PASSWORD: password } = instance.settings;
    const url = address('mongodb', instance, { user, password, path: instance.settings.MONGO_INITDB_DATABASE });
    // A client would otherwise go on to the address by which the member knows itself.
    const query = [user && 'authSource=admin', instance.replicaSet && 'directConnection=true'].filter(Boolean);
    return query.length > 0 ? `${url}?${query.join('&')}` : url;
  },
  sameMajorOnly: true,
  dataPath: 'data',
  host: [
    {
      programs: ['mongod'],
      installed: { brew: 'mongodb/brew/mongodb-community', versioned: true },
      conda: { name: 'mongodb', lines: ['7.0', '8.0', '6.0', '5.0', '4.2'] },
      launch: async (context) => (await import('../host/mongodb.ts')).launchMongodb(context),
    },
  ],
  docker: {
    // Version 8 does not start on Linux 6.19 to 7.0.13.
    image: 'mongo:7.0',
    dataPath: '/data/db',
    args: replicaArgs,
    check: ({ replicaSet }) => (replicaSet ? replicaCheck(replicaSet) : listensInside(PORT)),
  },
});
