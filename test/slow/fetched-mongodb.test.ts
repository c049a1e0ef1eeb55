import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect } from 'vitest';
import { downAndUp, killFirstStart, test, withoutInstaller } from '../rig/fetched-servers.ts';
import { processesMentioning } from '../rig/index.ts';
import { urlOf } from '../rig/presets.ts';

/** A path within the one folder of the home's tools whose name starts so. */
function stored(box, parent: string, start: string, rest: string) {
  const folder = path.join(box.home, 'tools', parent);
  return path.join(
    folder,
    fs.readdirSync(folder).find((name) => name.startsWith(start)),
    rest,
  );
}

/** Uses the driver that `pd` has fetched. */
async function withClient(box, url: string, work) {
  const { MongoClient } = createRequire(import.meta.url)(stored(box, '', 'mongodb@', 'node_modules/mongodb'));
  const client = new MongoClient(url);
  try {
    return await work(client.db(), client);
  } finally {
    await client.close();
  }
}

const namesAt = (box, url) => withClient(box, url, (db) => db.collection('fruit').distinct('name'));

test('a replica set with a login runs its init files once, and follows its port', async ({ box }) => {
  const env = { MONGO_INITDB_ROOT_USERNAME: 'shop', MONGO_INITDB_ROOT_PASSWORD: "hunter2 '@é" };
  const db = { use: 'mongodb', replicaSet: true, init: 'db', env, restart: 'no' };
  box.config({ db });
  box.write(
    'db/1.js',
    `db.getSiblingDB('app').createUser({ user: 'reader', pwd: 'r', roles: ['read'] });
    db.fruit.createIndex({ name: 1 }, { unique: true });
    const { insertedId } = db.fruit.insertOne({ _id: new ObjectId(), name: 'apples', picked: ISODate('2020-01-01') });
    if (db.fruit.find({ _id: insertedId })[0].picked.getUTCFullYear() === 2020) db.fruit.insert([{ name: 'figs' }]);`,
  );
  box.write(
    'db/2.sh',
    `mongosh -u "$MONGO_INITDB_ROOT_USERNAME" <<END\nuse app\ndb.fruit.insertOne({ name: 'limes' })\nEND`,
  );
  box.write('db/3.js', '\ndb.fruit.mapReduce()');
  await killFirstStart(box, 'db', 'mongodb.embedded/data.unfinished/WiredTiger.lock');
  const { output } = await box.pd('up -d');
  expect(output).toContain('3.js:2: db.fruit.mapReduce() needs the real mongosh');
  expect(output).toContain('3.js failed, so no data was kept');

  fs.rmSync(box.path('db/3.js'));
  await box.ok('up -d');
  await withClient(box, await urlOf(box, 'db'), (app, client) =>
    client.withSession((session) =>
      session.withTransaction(() => app.collection('fruit').insertOne({ name: 'pears' }, { session })),
    ),
  );
  expect(processesMentioning('hunter2', false)).toEqual([]);

  const port = box.sparePort();
  box.config({ db: { ...db, port } });
  await downAndUp(box);
  await withClient(box, await urlOf(box, 'db'), (app) => app.collection('fruit').insertOne({ name: 'plums' }));
  const all = ['apples', 'figs', 'limes', 'pears', 'plums'];
  expect(await namesAt(box, `mongodb://reader:r@127.0.0.1:${port}/app?replicaSet=rs0`)).toEqual(all);
  await expect(namesAt(box, `mongodb://127.0.0.1:${port}/app`)).rejects.toThrow('requires authentication');
});

test('an installed mongod is a native runtime', async ({ box }) => {
  box.config({ db: { use: 'mongodb', replicaSet: true } });
  await box.ok('up -d');
  await box.ok('down');
  await box.ok('reset --yes');
  const env = { ...withoutInstaller(box), PORTDADDY_RUNTIME: undefined };
  fs.symlinkSync(stored(box, 'conda', 'mongodb-', 'env/bin/mongod'), path.join(env.PATH, 'mongod'));
  Object.assign(box.env, env);
  box.config({ db: { use: 'mongodb' } });
  await box.ok('up -d');
  expect((await box.ok('info db --json')).json.runtime).toEqual({ name: 'native', why: 'mongod is installed' });
  const url = await urlOf(box, 'db');
  await withClient(box, url, (app) => app.collection('fruit').insertOne({ name: 'apples' }));
  await downAndUp(box);
  expect(await namesAt(box, url)).toEqual(['apples']);
});
