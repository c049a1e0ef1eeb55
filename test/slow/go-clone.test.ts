import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { requireBinary, test } from '../rig/index.ts';

/** Stores the body of a POST in `table`, and answers a GET with what is there. */
const server = (table: string, address: string) => `package main

import (
	"database/sql"
	"io"
	"log"
	"net/http"
	"os"

	_ "github.com/lib/pq"
)

func main() {
	db, _ := sql.Open("postgres", os.Getenv("DATABASE_URL"))
	log.Fatal(http.ListenAndServe(${address}, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); r.Method == "POST" {
			db.Exec("INSERT INTO ${table} VALUES ($1)", string(body))
		}
		var stored string
		db.QueryRow("SELECT name FROM ${table}").Scan(&stored)
		io.WriteString(w, os.Getenv("GREETING")+stored)
	})))
}
`;

test('a Go workspace with migrate, goose, air and a Makefile stores a record after pd up alone', async ({
  box,
  skip,
}) => {
  requireBinary(skip, 'go');
  box.env.PORTDADDY_RUNTIME = 'embedded';
  // The build cache and the modules are kept outside the sandbox, where they can be reused and need not be deleted.
  const [GOCACHE, GOMODCACHE] = execFileSync('go', ['env', 'GOCACHE', 'GOMODCACHE'], { encoding: 'utf8' }).split('\n');
  Object.assign(box.env, { GOCACHE, GOMODCACHE });
  box.write('.gitignore', 'go.sum\ngo.work.sum\ntmp\n.env\n');
  box.write('go.work', 'go 1.23\n\nuse (\n\t./items\n\t./notes\n)\n');
  for (const name of ['items', 'notes'])
    box.write(`${name}/go.mod`, `module ${name}\n\ngo 1.23\n\nrequire github.com/lib/pq v1.10.9\n`);
  box.write('items/main.go', server('items', '"127.0.0.1:"+os.Getenv("PORT")'));
  box.write('items/db/1_items.up.sql', 'CREATE TABLE items (name text);');
  box.write('items/.air.toml', '[build]\ncmd = "go build -o ./tmp/main ."\n');
  box.write('notes/main.go', server('notes', '"127.0.0.1"+os.Getenv("PORT")'));
  box.write('notes/.env.example', `PORT=:${box.sparePort()}\n`);
  box.write('notes/sql/1_notes.sql', '-- +goose Up\nCREATE TABLE notes (name text);');
  box.write('notes/Makefile', 'run:\n\tdocker compose up -d\n\tGREETING=dear- go run .\n');
  await box.git('init', '-q');
  await box.git('add', '-A');
  await box.git('commit', '-qm', 'Start');

  await box.ok('up -d');
  const { services } = (await box.ok('up --json')).json;
  const portOf = (wanted: string) => services.find(({ name }) => name === wanted).port;
  const ask = async (name: string, init = {}) => (await fetch(`http://127.0.0.1:${portOf(name)}`, init)).text();
  for (const name of ['items', 'notes']) await ask(name, { method: 'POST', body: 'pen' });
  expect([await ask('items'), await ask('notes')]).toEqual(['pen', 'dear-pen']);
  expect(services.filter(({ upToDate }) => upToDate)).toHaveLength(5);
  expect((await box.git('status', '--porcelain')).stdout).toBe('?? .portdaddyrc\n?? .portdaddyrc.schema.json\n');

  box.write('items/main.go', box.read('items/main.go').replace('+stored', '+stored+"s"'));
  await expect.poll(() => ask('items').catch(String), { timeout: 120_000 }).toBe('pens');
  await box.ok('down');
  await expect(ask('items')).rejects.toThrow();
}, 900_000);
