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
     spec TEXT NOT NULL,
     record TEXT NOT NULL,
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
];
