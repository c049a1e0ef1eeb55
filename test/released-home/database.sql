PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE stacks (
     location TEXT PRIMARY KEY,
     root TEXT NOT NULL,
     project TEXT NOT NULL,
     context TEXT,
     branch TEXT
   ) STRICT;
INSERT INTO stacks VALUES('@BASE@/shop','@BASE@/shop','shop',NULL,NULL);
CREATE TABLE services (
     stack TEXT NOT NULL REFERENCES stacks (location),
     name TEXT NOT NULL,
     record TEXT NOT NULL,
     PRIMARY KEY (stack, name)
   ) STRICT;
INSERT INTO services VALUES('@BASE@/shop','cache','{"state":{"phase":"running","healthy":true},"holders":[{"id":""}],"restarts":0,"starts":[{"askedAt":1797745511492,"eager":false,"launchedAt":1797745511501,"outcome":"ready","settledAt":1797745511965}],"startupMs":464,"instance":{"run":{"token":"a1840b6b3d5359b01aeb4b6b298c","startedAt":1797745511775,"leader":{"pid":5026078,"start":"00000000:88647"}},"launch":{"cmd":"exec redis-server - --bind 127.0.0.1 --port 25195 --dir @STACK@/data/cache/redis --appendonly yes <<END\n$PORTDADDY_REDIS_CONFIG\nEND","env":{"PORTDADDY_REDIS_CONFIG":""},"check":{"mode":"command","command":"redis-cli -h 127.0.0.1 -p 25195 ping | grep -x PONG"},"stopSignal":"SIGTERM"},"logStart":0,"wasHealthy":true}}');
INSERT INTO services VALUES('@BASE@/shop','migrate','{"state":{"phase":"completed"},"holders":[{"id":""}],"restarts":0,"starts":[{"askedAt":1797745511492,"eager":false,"launchedAt":1797745511968,"outcome":"ready","settledAt":1797745512079}],"startupMs":54}');
INSERT INTO services VALUES('@BASE@/shop','worker','{"state":{"phase":"running","healthy":true},"holders":[{"id":""}],"restarts":0,"starts":[{"askedAt":1797745511492,"eager":false,"launchedAt":1797745512079,"outcome":"ready","settledAt":1797745513151}],"startupMs":1072,"instance":{"run":{"token":"a1840b6b3d53cdcc8cb00f469096","startedAt":1797745512111,"leader":{"pid":5026130,"start":"00000000:88681"}},"launch":{"cmd":"echo working; exec sleep 1000","env":{},"check":{"mode":"alive"},"stopSignal":"SIGTERM"},"logStart":0,"wasHealthy":true}}');
CREATE TABLE specs (
     stack TEXT NOT NULL REFERENCES stacks (location),
     name TEXT NOT NULL,
     spec TEXT NOT NULL,
     PRIMARY KEY (stack, name)
   ) STRICT;
INSERT INTO specs VALUES('@BASE@/shop','cache','{"name":"cache","id":"shop:cache","kind":"infra","port":25195,"source":{"type":"preset","use":"redis","settings":{}},"url":"redis://127.0.0.1:25195","tags":[],"needs":[],"cwd":"@BASE@/shop","stopTimeout":10,"restart":"on-failure","task":false,"watch":[],"env":{"PYTHONUNBUFFERED":"1","PATH":"/usr/bin:/bin","PORTDADDY_HOME":"@BASE@/home","PORTDADDY_PORT":"25099","PORTDADDY_RUNTIME":"native","PORT_cache":"25195","PORTDADDY_PROJECT":"shop","PORTDADDY_SERVICE":"cache","PORT":"25195"},"extraPorts":{},"fingerprint":"2aa7a4f2f0a4dec3"}');
INSERT INTO specs VALUES('@BASE@/shop','migrate','{"name":"migrate","id":"shop:migrate","kind":"backend","source":{"type":"command","cmd":"echo migrated"},"tags":[],"needs":["cache"],"cwd":"@BASE@/shop","stopTimeout":10,"restart":"on-failure","task":true,"watch":[],"env":{"PYTHONUNBUFFERED":"1","PATH":"/usr/bin:/bin","PORTDADDY_HOME":"@BASE@/home","PORTDADDY_PORT":"25099","PORTDADDY_RUNTIME":"native","PORT_cache":"25195","PORTDADDY_PROJECT":"shop","PORTDADDY_SERVICE":"migrate"},"extraPorts":{},"fingerprint":"2c7ed0ccf73476f3"}');
INSERT INTO specs VALUES('@BASE@/shop','worker','{"name":"worker","id":"shop:worker","kind":"backend","source":{"type":"command","cmd":"echo working; exec sleep 1000"},"tags":[],"needs":["migrate"],"cwd":"@BASE@/shop","stopTimeout":10,"restart":"on-failure","task":false,"watch":[],"env":{"PYTHONUNBUFFERED":"1","PATH":"/usr/bin:/bin","PORTDADDY_HOME":"@BASE@/home","PORTDADDY_PORT":"25099","PORTDADDY_RUNTIME":"native","PORT_cache":"25195","PORTDADDY_PROJECT":"shop","PORTDADDY_SERVICE":"worker"},"extraPorts":{},"check":{"mode":"alive"},"fingerprint":"eebbd3017007b007"}');
CREATE TABLE claims (
     id TEXT PRIMARY KEY,
     port INTEGER NOT NULL,
     stack TEXT REFERENCES stacks (location),
     service TEXT,
     extra TEXT,
     fixed INTEGER NOT NULL DEFAULT 0,
     created_at INTEGER NOT NULL
   , terms TEXT, more_ports TEXT, expires_at INTEGER, process TEXT) STRICT;
INSERT INTO claims VALUES('shop:cache',25195,'@BASE@/shop','cache',NULL,0,1797745511490,NULL,NULL,NULL,NULL);
INSERT INTO claims VALUES('blog:web',25098,NULL,NULL,NULL,0,1797745514005,'{"protocol":"tcp","tags":[]}',NULL,NULL,NULL);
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
INSERT INTO channels VALUES('news',1);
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
INSERT INTO messages VALUES('news',1,NULL,1797745514336,NULL,16,'{"text":"hello"}');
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
CREATE TABLE answers (
     number INTEGER PRIMARY KEY,
     request TEXT NOT NULL UNIQUE,
     answer TEXT NOT NULL
   ) STRICT;
INSERT INTO answers VALUES(1,'publish news 314a218e-6cd5-4369-b7aa-3ad195fd8d16','{"id":1,"channel":"news"}');
CREATE TABLE settings (
     name TEXT PRIMARY KEY,
     value TEXT NOT NULL
   ) STRICT;
DELETE FROM sqlite_sequence;
CREATE INDEX claims_by_port ON claims (port);
CREATE INDEX claims_by_expiry ON claims (expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX messages_by_expiry ON messages (expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX deliveries_by_webhook ON deliveries (webhook, number);
COMMIT;
PRAGMA user_version = 2;
