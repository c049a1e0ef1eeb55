CREATE TABLE drinks (
  id TEXT PRIMARY KEY,
  name TEXT NOT NULL,
  note TEXT NOT NULL,
  cents INTEGER NOT NULL
);

CREATE TABLE orders (
  id INTEGER PRIMARY KEY,
  drink TEXT NOT NULL REFERENCES drinks,
  status TEXT NOT NULL DEFAULT 'waiting' CHECK (status IN ('waiting', 'ready'))
);
