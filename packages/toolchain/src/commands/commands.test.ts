import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { installs } from './installers.ts';
import { missingTool } from './missing-tool.ts';
import { piecesOf } from './pieces.ts';
import { exactWords, splitCommands } from './shell-words.ts';

function project(programs: Record<string, string> = {}) {
  const base = fs.mkdtempSync(path.join(os.tmpdir(), 'pd-missing-'));
  onTestFinished(() => fs.rmSync(base, { recursive: true }));
  fs.mkdirSync(path.join(base, 'shop/.git'), { recursive: true });
  for (const [file, script] of Object.entries(programs)) {
    fs.mkdirSync(path.dirname(path.join(base, file)), { recursive: true });
    fs.writeFileSync(path.join(base, file), `#!/bin/sh\n${script.replaceAll('BASE', base)}`, { mode: 0o755 });
  }
  return { cwd: path.join(base, 'shop'), env: { PATH: `${base}/shims:${base}/bin` } };
}

test.each([
  ['uv run uvicorn app:app', 'uv'],
  ['DEBUG=1 exec poetry run serve', 'poetry'],
  ['echo start && python3 -m venv .venv && .venv/bin/pip install .', 'python3'],
  ['ruby -v && bundle exec rails s', 'bundle'],
  ['./mvnw spring-boot:run', 'java'],
  ['./gradlew bootRun', 'java'],
  ['bunx vite', 'bunx'],
  ['.venv/bin/python app.py', undefined],
  ['PATH=/opt/go/bin:$PATH go run .', undefined],
  ['export PATH=/opt/go/bin; go run .', undefined],
  ['. ./activate && python app.py', undefined],
  ['command -v uv && uv sync', undefined],
  ['which uv && uv sync', undefined],
  ['[ -f uv.lock ] && uv sync', undefined],
  ['if type uv; then uv sync; fi', undefined],
  ['uv sync || pip install .', undefined],
  ['pip install "uv>=0.4" && uv sync', undefined],
  ['gem install bundler; bundle install', undefined],
  ['corepack enable && pnpm install', undefined],
  ['./install.sh && cargo run', undefined],
  ['JAVA_HOME=/opt/jdk ./mvnw test', undefined],
  ['echo "go run ."', undefined],
  ['docker run image php -S :80', undefined],
  ['constructor', undefined],
])('%s lacks %s', async (command, tool) => {
  expect((await missingTool(command, project({ 'bin/ruby': '' })))?.tool).toBe(tool);
});

test('a tool is not missing when something else will bring it', async () => {
  const context = project();
  const { PATH } = context.env;
  expect(await missingTool('pnpx vite', context)).toMatchObject({ fix: expect.stringContaining('"pnpm": "*"') });
  expect(await missingTool('pnpx vite', { ...context, tools: { pnpm: '9' } })).toBeUndefined();
  expect(await missingTool('uv sync', { ...context, after: ['pipx install uv'] })).toBeUndefined();
  expect(await missingTool('uv run app', { ...context, after: ['uv sync'] })).toMatchObject({ tool: 'uv' });
  expect(await missingTool('./mvnw test', { ...context, env: { PATH, JAVA_HOME: '/opt/jdk' } })).toBeUndefined();
  for (const venv of ['.venv/bin', `${context.cwd}/.venv/bin`])
    expect(await missingTool('python app.py', { ...context, env: { PATH: `${venv}:${PATH}` } })).toBeUndefined();
});

test('a shim counts only when its manager has the tool', async () => {
  const shim = 'export PYENV_ROOT="BASE"\nexec "BASE/libexec/pyenv" exec "$program" "$@"';
  const context = project({
    'shims/python3': shim,
    'shims/poetry': shim,
    'shims/pdm': shim,
    'libexec/pyenv': `case $2 in
      poetry) echo "pyenv: poetry: command not found" >&2; exit 127;;
      pdm) echo "pyenv: version \\\`3.99' is not installed (set by .python-version)" >&2; exit 1;;
    esac`,
  });
  expect(await missingTool('python3 app.py', context)).toBeUndefined();
  expect((await missingTool('python app.py', context))?.fix).toBe('Write "python3" in the command.');
  expect((await missingTool('poetry install', context))?.message).toContain('not in the version that pyenv chooses');
  expect((await missingTool('pdm install', context))?.fix).toBe('Run: pyenv install 3.99');
});

test.each([
  ['package.json', 'pnpm install --frozen-lockfile', [], true],
  ['package.json', 'yarn --immutable', [], true],
  ['package.json', 'make deps', ['node_modules'], true],
  ['package.json', 'npm run build', ['dist'], false],
  ['package.json', 'npx prisma generate', ['node_modules/.prisma'], false],
  ['requirements.txt', '.venv/bin/pip install -r requirements.txt', [], true],
  ['requirements.txt', '.venv/bin/python manage.py migrate', [], false],
  ['requirements.txt', 'npm ci', ['node_modules'], false],
  ['composer.json', 'composer install', [], true],
  ['mix.exs', 'mix deps.get', [], true],
])('%s by %s with %j: %s', (manifest, command, outputs, expected) => {
  expect(installs(manifest, command, outputs)).toBe(expected);
});

test.each([
  [
    'A=1 vite --port "80 80" && echo \'a;b\'',
    [
      ['A=1', 'vite', '--port', '80 80'],
      ['echo', 'a;b'],
    ],
  ],
  ['(cd web; vite) & api 2>&1 | cat', [['cd', 'web'], ['vite'], ['api', '2>&1'], ['cat']]],
  ['tag "v$(node -e "f(\'a b\')")" `cat a b`', [['tag', 'v$(node -e "f(\'a b\')")', '`cat a b`']]],
  ["serve \\\n  a\\ b # it's; no command\nnext", [['serve', 'a b'], ['next']]],
  ["psql <<'E'\nselect 1; it's\nE\nnext", [['psql', "<<'E'"], ['next']]],
])('the commands of %j', (script, words) => {
  expect(splitCommands(script).map((command) => command.words)).toEqual(words);
});

test('the pieces of any text are that text, and its exact words are those of a real shell', () => {
  const env = { A: 'one', B: 'two words' };
  const unit = fc.constantFrom(...'a "\'\\$`();#\n', '$A', '${B}', '"$B"', "'$A'", '<<E', ' b', '$(');
  const texts = fc.sample(fc.string({ unit, maxLength: 6 }), { seed: 1, numRuns: 3000 }).map((text) => `x${text}x`);
  for (const text of texts) expect(piecesOf(text).reduce((all, piece) => all + piece.text, '')).toBe(text);
  const exact = texts.filter((text) => exactWords(text, env));
  expect(exact.length).toBeGreaterThan(300);
  const script = exact.map((text) => `printf '%s\\1' ${text}; printf '\\2'`).join('\n');
  const printed = execFileSync('/bin/sh', ['-c', script], { env, encoding: 'utf8' }).split('\x02');
  for (const [index, text] of exact.entries())
    expect(exactWords(text, env), text).toEqual(printed[index].split('\x01').slice(0, -1));
});
