// replica-set.mjs DRIVER PORT NAME: makes the MongoDB on that loopback port a set of one, and waits until it takes writes.
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

const [driver = '', port, name] = process.argv.slice(2);
const { MongoClient } = createRequire(import.meta.url)(driver);
const { MONGO_INITDB_ROOT_USERNAME: username, MONGO_INITDB_ROOT_PASSWORD: password } = process.env;
const PATIENCE_MS = 600_000;

const host = `127.0.0.1:${port}`;
const client = new MongoClient(`mongodb://${host}`, {
  directConnection: true,
  serverSelectionTimeoutMS: PATIENCE_MS,
  ...(username && { auth: { username, password } }),
});
const admin = client.db('admin');
const members = [{ _id: 0, host }];

try {
  const config = await client.db('local').collection('system.replset').findOne();
  if (!config) await admin.command({ replSetInitiate: { _id: name, members } });
  else if (config._id !== name)
    throw new Error(`its data is of the set "${config._id}". Name that one, or run pd reset`);
  // A member knows itself by its port, which may differ from that of the last start.
  else if (config.members[0].host !== host)
    await admin.command({ replSetReconfig: { ...config, members }, force: true });
  while (!(await admin.command({ isMaster: 1 })).ismaster) await sleep(100);
  await client.close();
} catch (error) {
  console.error(
    `Error: the replica set ${name} could not be formed: ${error instanceof Error ? error.message : error}`,
  );
  process.exit(1);
}
