-- Every service runs this as it starts, in one transaction. The lock makes them take turns.
SELECT pg_advisory_xact_lock(1);

CREATE TABLE IF NOT EXISTS merchants (
  id serial PRIMARY KEY,
  name text NOT NULL,
  api_key text NOT NULL UNIQUE
);

CREATE TABLE IF NOT EXISTS payments (
  id serial PRIMARY KEY,
  merchant integer NOT NULL REFERENCES merchants,
  description text NOT NULL,
  cents integer NOT NULL CHECK (cents > 0),
  status text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'settled', 'declined')),
  queued_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE IF NOT EXISTS fees (
  payment integer PRIMARY KEY REFERENCES payments,
  cents integer NOT NULL
);

CREATE TABLE IF NOT EXISTS webhook_events (
  payment integer PRIMARY KEY REFERENCES payments,
  type text NOT NULL
);

INSERT INTO merchants (name, api_key) VALUES ('Harbour Coffee', 'demo-key') ON CONFLICT DO NOTHING;
