import { expect, test } from 'vitest';
import { openRepository } from '../open.ts';
import { repository } from '../testing/fixture.ts';
import { recipesIn, stepsOf } from './recipes.ts';

function run(files: Record<string, string>) {
  const repo = openRepository(repository(files));
  const recipe = recipesIn(repo, '.').find(({ name }) => name === 'run');
  return { envFiles: recipe.envFiles, steps: stepsOf(repo, recipe).map(({ cwd, env, cmd }) => ({ cwd, env, cmd })) };
}

test.each([
  [
    'Makefile',
    `-include .env
APP := shop # its name
MAIN ?= ./cmd/$(APP)
STAMP = $(shell date +"%s")
export MODE = dev
.PHONY: run
run: prepare ## Starts it
\t@echo "starting"
\t@cd api && DEBUG=1 go run $(MAIN) \\
\t\t-stamp $(STAMP) -dsn $(DSN)
prepare:
\t$(MAKE) tables
tables:
\t-go run ./cmd/migrate up
`,
  ],
  [
    'justfile',
    `set dotenv-load
app := "shop"
main := "./cmd/" + app
stamp := \`date\`
export MODE := env("MODE", "dev")

# Starts it
run *rest: prepare
    @echo "starting"
    cd api && DEBUG=1 go run {{ main }} -stamp {{stamp}} -dsn {{env_var("DSN")}} {{rest}}

prepare:
    just tables

[private]
tables direction="up":
    go run ./cmd/migrate {{direction}}
`,
  ],
  [
    'Taskfile.yml',
    `dotenv: [.env]
env: { MODE: dev }
vars:
  APP: '{{.APP | default "shop"}}'
  MAIN: ./cmd/{{.APP}}
  STAMP: { sh: date }
tasks:
  run:
    dir: api
    deps: [prepare]
    cmds:
      - echo starting
      - DEBUG=1 go run {{.MAIN}} -stamp {{.STAMP}} -dsn {{.DSN}} {{.CLI_ARGS}}
  prepare:
    cmds:
      - task: tables
  tables: go run ./cmd/migrate up
`,
  ],
])('a recipe of a %s is read with its variables and the steps before it', (name, text) => {
  expect(run({ [name]: text })).toEqual({
    envFiles: ['.env'],
    steps: [
      { cwd: '.', env: { MODE: 'dev' }, cmd: 'go run ./cmd/migrate up' },
      { cwd: 'api', env: { MODE: 'dev', DEBUG: '1' }, cmd: 'go run ./cmd/shop -stamp $(?) -dsn ${DSN}' },
    ],
  });
});

test('a Makefile is followed into the files that it includes and the folders that it calls', () => {
  const { steps } = run({
    Makefile: 'include rules.mk\nrun: export LEVEL = debug\nrun:\n\tmake -C api $(GOAL)\n',
    'rules.mk': 'ifeq ($(OS),Windows_NT)\nGOAL = other\nelse\nGOAL ?= serve\nendif\n',
    'api/Makefile': 'serve:\n\t./$@ --home $$HOME\n',
  });
  expect(steps).toEqual([{ cwd: 'api', env: { LEVEL: 'debug' }, cmd: './serve --home $HOME' }]);
});

test('recipes and variables that refer to each other come to an end', () => {
  const { steps } = run({ Makefile: 'A = $(B)\nB = $(A)\nrun: other\n\tserve $(A)\nother: run\n\tmake run\n' });
  expect(steps.map(({ cmd }) => cmd)).toEqual(['serve ${A}']);
});
