/** Migration n is entry n - 1, and the database's `user_version` is the last one applied. Entries never change. */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE stacks (
     location TEXT PRIMARY KEY,
     root TEXT NOT NULL,
     project TEXT NOT NULL,
     context TEXT,
     branch TEXT
   ) STRICT;
   CREATE TABLE services (
     stack TEXT NOT NULL REFERENCES stacks (location),
     name TEXT NOT NULL,
     record TEXT NOT NULL,
     PRIMARY KEY (stack, name)
   ) STRICT;
   CREATE TABLE specs (
     stack TEXT NOT NULL REFERENCES stacks (location),
     name TEXT NOT NULL,
     spec TEXT NOT NULL,
     PRIMARY KEY (stack, name)
   ) STRICT;
   CREATE TABLE claims (
     id TEXT PRIMARY KEY,
     port INTEGER NOT NULL,
     stack TEXT REFERENCES stacks (location),
     service TEXT,
     extra TEXT,
     fixed INTEGER NOT NULL DEFAULT 0,
     created_at INTEGER NOT NULL
   ) STRICT;
   CREATE INDEX claims_by_port ON claims (port);`,
  `ALTER TABLE claims ADD COLUMN terms TEXT;
   ALTER TABLE claims ADD COLUMN more_ports TEXT;
   ALTER TABLE claims ADD COLUMN expires_at INTEGER;
   ALTER TABLE claims ADD COLUMN process TEXT;
   CREATE INDEX claims_by_expiry ON claims (expires_at) WHERE expires_at IS NOT NULL;
   CREATE TABLE past_claims (
     number INTEGER PRIMARY KEY,
     id TEXT NOT NULL,
     port INTEGER NOT NULL,
     pid INTEGER,
     agent TEXT,
     claimed_at INTEGER NOT NULL,
     released_at INTEGER NOT NULL,
     reason TEXT NOT NULL
   ) STRICT;
   CREATE TABLE locks (
     name TEXT PRIMARY KEY,
     expires_at INTEGER NOT NULL,
     record TEXT NOT NULL
   ) STRICT;
   CREATE TABLE agents (
     name TEXT PRIMARY KEY,
     expires_at INTEGER NOT NULL,
     record TEXT NOT NULL
   ) STRICT;
   CREATE TABLE channels (
     name TEXT PRIMARY KEY,
     last_id INTEGER NOT NULL
   ) STRICT;
   CREATE TABLE messages (
     channel TEXT NOT NULL,
     id INTEGER NOT NULL,
     sender TEXT,
     created_at INTEGER NOT NULL,
     expires_at INTEGER,
     size INTEGER NOT NULL,
     payload TEXT NOT NULL,
     PRIMARY KEY (channel, id)
   ) STRICT;
   CREATE INDEX messages_by_expiry ON messages (expires_at) WHERE expires_at IS NOT NULL;
   CREATE TABLE webhooks (
     id TEXT PRIMARY KEY,
     record TEXT NOT NULL
   ) STRICT;
   CREATE TABLE deliveries (
     number INTEGER PRIMARY KEY AUTOINCREMENT,
     webhook TEXT NOT NULL,
     attempts INTEGER NOT NULL DEFAULT 0,
     body TEXT NOT NULL
   ) STRICT;
   CREATE INDEX deliveries_by_webhook ON deliveries (webhook, number);
   CREATE TABLE answers (
     number INTEGER PRIMARY KEY,
     request TEXT NOT NULL UNIQUE,
     answer TEXT NOT NULL
   ) STRICT;
   CREATE TABLE settings (
     name TEXT PRIMARY KEY,
     value TEXT NOT NULL
   ) STRICT;`,
];
