// mongosh.mjs DRIVER SOCKET [DATABASE] [--eval CODE] [FILE...]: the part of mongosh that init files mostly use.
// Scripts expect each call to have finished when it returns, so the driver runs in a thread that this one waits for.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { inspect, parseArgs } from 'node:util';
import vm from 'node:vm';
import { isMainThread, MessageChannel, receiveMessageOnPort, Worker, workerData } from 'node:worker_threads';

const [driver = '', socket = '', ...words] = isMainThread ? process.argv.slice(2) : workerData.words;
const require = createRequire(import.meta.url);
const { BSON, MongoClient } = require(driver);
const ADVICE = 'needs the real mongosh, which only the image has. Set PORTDADDY_RUNTIME to docker or podman';
const COLLECTION_METHODS =
  /^((insert|update|delete)(One|Many)|replaceOne|bulkWrite|(create|drop)Index|drop|find(One\w*)?|aggregate|distinct|countDocuments)$/;
/** @type {Record<string, string>} */
const OLD_NAMES = { ensureIndex: 'createIndex', count: 'countDocuments', remove: 'deleteMany' };

/** @param {unknown} value */
const pack = (value) => BSON.serialize({ value }, { ignoreUndefined: true });
/** @param {Uint8Array} bytes */
const unpack = (bytes) => BSON.deserialize(bytes, { promoteLongs: false }).value;

function serve() {
  const { port, flag } = workerData;
  const client = new MongoClient(`mongodb://${encodeURIComponent(socket)}`, { serverSelectionTimeoutMS: 2000 });
  port.on('message', async (/** @type {Uint8Array} */ bytes) => {
    try {
      const [database, collection, method, args] = unpack(bytes);
      const target = collection ? client.db(database).collection(collection) : client.db(database);
      const result = await target[method](...args);
      port.postMessage({ bytes: pack(await (result?.toArray?.() ?? result)) });
    } catch (error) {
      port.postMessage({ error: String(error) });
    }
    Atomics.store(flag, 0, 1);
    Atomics.notify(flag, 0);
  });
}

/** Gives a function that calls a method of the driver, and returns once that has finished. */
function connect() {
  const { port1, port2 } = new MessageChannel();
  const flag = new Int32Array(new SharedArrayBuffer(4));
  const data = { words: [driver, socket], port: port2, flag };
  new Worker(new URL(import.meta.url), { workerData: data, transferList: [port2] }).unref();
  /** @type {(...call: [database: string, collection: string, method: string, args: unknown[]]) => any} */
  return (...call) => {
    Atomics.store(flag, 0, 0);
    port1.postMessage(pack(call));
    Atomics.wait(flag, 0, 0);
    const { bytes, error } = receiveMessageOnPort(port1)?.message ?? {};
    if (error) throw new Error(error);
    return unpack(bytes);
  };
}

/** @param {string} what */
const refusing = (what) => () => {
  throw new Error(`${what} ${ADVICE}`);
};

/** @type {(call: ReturnType<typeof connect>, database: string, name: string) => any} */
function collectionOf(call, database, name) {
  /** @type {(method: string, args: unknown[]) => unknown} */
  const run = (method, args) => {
    const result = call(database, name, method, args);
    if (!/^(find|aggregate)$/.test(method)) return result;
    const cursor = { toArray: () => [...result], count: () => result.length, pretty: () => result };
    return Object.assign(result, cursor, { sort: refusing('sort()'), limit: refusing('limit()') });
  };
  /** @type {Record<string, (...args: any[]) => unknown>} */
  const own = {
    insert: (documents) => run('insertMany', [[documents].flat()]),
    createIndexes: (/** @type {object[]} */ keys, options = {}) =>
      keys.map((key) => run('createIndex', [key, options])),
  };
  return new Proxy(refusing(`db.${name}()`), {
    get(_target, key) {
      const method = OLD_NAMES[String(key)] ?? String(key);
      if (COLLECTION_METHODS.test(method)) return (/** @type {unknown[]} */ ...args) => run(method, args);
      return own[method] ?? refusing(`db.${name}.${method}()`);
    },
  });
}

/** @type {(call: ReturnType<typeof connect>, name: string) => any} */
function databaseOf(call, name) {
  /** @type {(command: object | string, database?: string) => any} */
  const run = (command, database = name) =>
    call(database, '', 'command', [typeof command === 'string' ? { [command]: 1 } : command]);
  /** @type {Record<string | symbol, (...args: any[]) => unknown>} */
  const methods = {
    getName: () => name,
    getSiblingDB: (other) => databaseOf(call, other),
    getCollection: (collection) => collectionOf(call, name, collection),
    getCollectionNames: () => call(name, '', 'listCollections', []).map((/** @type {any} */ each) => each.name),
    // The server of a first start asks for no login.
    auth: () => ({ ok: 1 }),
    runCommand: (command) => run(command),
    adminCommand: (command) => run(command, 'admin'),
    createCollection: (create, options) => run({ create, ...options }),
    dropDatabase: () => run('dropDatabase'),
    createUser: ({ user, ...rest }) => run({ createUser: user, ...rest }),
    updateUser: (updateUser, changes) => run({ updateUser, ...changes }),
    getUser: (usersInfo) => run({ usersInfo }).users[0] ?? null,
    grantRolesToUser: (grantRolesToUser, roles) => run({ grantRolesToUser, roles }),
    createRole: ({ role, ...rest }) => run({ createRole: role, ...rest }),
  };
  return new Proxy(methods, { get: (_target, key) => methods[key] ?? collectionOf(call, name, String(key)) });
}

/** @type {(code: string, filename: string) => unknown} */
const evaluate = (code, filename) =>
  vm.runInThisContext(code.replace(/^[ \t]*use +([\w-]+)/gm, 'use("$1")'), { filename });
/** @param {string} file */
const load = (file) => evaluate(fs.readFileSync(file, 'utf8'), file);

function shell() {
  const names = ['host', 'port', 'username', 'password', 'authenticationDatabase', 'file'];
  const taking = names.map((name) => [
    name,
    { type: 'string', ...(/^(host|user|pass|file)/.test(name) && { short: name[0] }) },
  ]);
  const options = { ...Object.fromEntries(taking), eval: { type: 'string' } };
  const parsed = parseArgs({ args: words, options, strict: false });
  const { eval: code, file } = /** @type {Record<string, string | undefined>} */ (parsed.values);
  const files = [...parsed.positionals.filter((word) => word.endsWith('.js')), ...(file ? [file] : [])];
  const address = parsed.positionals.find((word) => !word.endsWith('.js')) ?? '';
  const call = connect();
  /** @param {string} name */
  const use = (name) => void Object.assign(globalThis, { db: databaseOf(call, name) });
  use(address.replace(/^(mongodb:\/\/[^/]*\/?|[^/]*\/)|\?.*/g, '') || 'test');
  /** @type {Record<string, (value?: any) => unknown>} */
  const makers = {
    ObjectId: (text) => new BSON.ObjectId(text),
    UUID: (text) => new BSON.UUID(text),
    ISODate: (text = Date.now()) => new Date(text),
    NumberInt: Number,
    NumberLong: (number) => BSON.Long.fromString(String(number)),
    NumberDecimal: (number) => BSON.Decimal128.fromString(String(number)),
    Mongo: () => ({ getDB: (/** @type {string} */ name) => databaseOf(call, name) }),
  };
  for (const [name, make] of Object.entries(makers)) {
    // Scripts call these both with and without `new`.
    Reflect.set(
      globalThis,
      name,
      new Proxy(Function, { apply: (_t, _s, args) => make(...args), construct: (_t, args) => Object(make(...args)) }),
    );
  }
  const printjson = (/** @type {unknown} */ value) => console.log(inspect(value, { depth: null }));
  Object.assign(globalThis, {
    use,
    load,
    require,
    printjson,
    print: console.log,
    quit: process.exit,
    EJSON: BSON.EJSON,
  });
  try {
    const result = code === undefined ? undefined : evaluate(code, '--eval');
    if (result !== undefined) console.log(result);
    files.forEach(load);
    if (code === undefined && files.length === 0) evaluate(fs.readFileSync(0, 'utf8'), 'input');
  } catch (error) {
    const place = error instanceof Error && error.stack?.match(/([^\s(/]+\.js|input):\d+/)?.[0];
    const advice = error instanceof ReferenceError ? `. If it is part of the shell, it ${ADVICE}` : '';
    console.error(`${place ? `${place}: ` : ''}${error instanceof Error ? error.message : error}${advice}.`);
    process.exit(1);
  }
}

if (isMainThread) shell();
else serve();
