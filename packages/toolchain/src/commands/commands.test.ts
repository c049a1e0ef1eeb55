import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { installs } from './installers.ts';
import { missingTool } from './missing-tool.ts';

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
