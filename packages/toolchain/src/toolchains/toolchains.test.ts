import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import schema from '../../../../schemas/portdaddyrc.schema.json' with { type: 'json' };
import { asSemver } from '../conda/versions.ts';
import { TOOL_NAMES } from '../tools/catalog.ts';
import { Toolsets } from '../tools/toolsets.ts';
import { TOOLCHAINS, toolchainOf } from './catalog.ts';
import { acceptable } from './preference.ts';
import { withDetours } from './wrappers.ts';

const script = (text: string) => `#!/bin/sh\n${text}\n`;
const jdk = (dir: string, version: string, programs = ['java', 'javac']) => ({
  [`${dir}/release`]: `JAVA_VERSION="${version}"\n`,
  ...Object.fromEntries(programs.map((name) => [`${dir}/bin/${name}`, script(`echo ${version}`)])),
});
const python = (version: string) => script(`[ "$1" = -I ] && echo "${version} $0" || echo ${version} "$@"`);

/** A project on a machine that has only these files, and no installer. */
function machine(files: Record<string, string>, variables: Record<string, string> = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pd-toolchains-')));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  for (const [file, text] of Object.entries({ '.git/HEAD': '', ...files })) {
    fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text, { mode: 0o755 });
  }
  const given = Object.entries({ PATH: '@/shims:@/bin', ...variables });
  const env = Object.fromEntries(given.map(([name, value]) => [name, value.replaceAll('@', root)]));
  async function provide(tools, cmd = 'true', dir = '.') {
    const user = { tools, cwd: path.join(root, dir), source: { type: 'command', cmd } };
    const sets = await Toolsets.for({ root, tools }, [user], { env, home: { dir: `${root}/home` } }, true);
    const toolset = sets.of(user);
    const options = { cwd: user.cwd, env: { ...env, ...toolset.variables }, encoding: 'utf8' } as const;
    const { stdout, stderr } = spawnSync('/bin/sh', ['-c', sets.command(user, cmd)], options);
    return { ...toolset, tool: toolset.tools.at(-1), output: (stderr + stdout).replaceAll(root, '@') };
  }
  return { root, provide };
}

test('the schema names every tool that has a key of its own', () => {
  const keys = [...TOOL_NAMES, ...TOOLCHAINS.keys()].filter((key) => !key.startsWith('conda:'));
  expect(Object.keys(schema.definitions.Tools.properties)).toEqual(keys);
  for (const key of ['conda:', 'conda:-x', 'conda:other::jq', 'conda:a b', 'conda:../x', 'constructor'])
    expect(toolchainOf(key)).toBeUndefined();
});

test.each([
  ['17.10', '17.10.0'],
  ['11.0.9.1', '11.0.9'],
  ['2025.01.20.14.49.07', '2025.1.20'],
  ['3.5a', '3.5.0'],
  ['1!2.0', '2.0.0'],
  ['3.15.0rc2', '3.15.0-pre'],
  ['1.0b1', '1.0.0-pre'],
])("conda's %s counts as %s", (version, semver) => expect(asSemver(version)).toBe(semver));

const PYTHONS = '3.15.0rc2 3.14.1 3.13.5 3.13.3 3.11.2 3.11.1 3.10.9';
test.each([
  ['python', '*', PYTHONS, '3.11.2'],
  ['python', '>=3.12', PYTHONS, '3.13.5'],
  ['python', '3.10', PYTHONS, '3.10.9'],
  ['python', '3.13.4', PYTHONS, '3.13.5'],
  ['python', '3.11.9', PYTHONS, '3.11.2'],
  ['python', '3.12', PYTHONS, undefined],
  ['python', '3.15', PYTHONS, undefined],
  ['java', '>=11', '25.0.2 21.0.10 17.0.18 11.0.30', '17.0.18'],
  ['java', '>=18', '25.0.2 21.0.10 20.0.2', '21.0.10'],
  ['go', '>=1.24.3', '1.26.3 1.24.13', '1.26.3'],
  ['conda:gradle', '8.14.3', '9.0.0 8.11.1 8.9.0', '8.11.1'],
  ['conda:jq', '1.7.2', '1.7.1', undefined],
])('%s %s among %s is %s', (key, range, versions, best) => {
  expect(acceptable(versions.split(' '), range, toolchainOf(key))[0]).toBe(best);
});

test.each([
  ['uv', 'uv', 'uv 0.9.5 (abc 2025-10-21)', '0.9.5'],
  ['poetry', 'poetry', 'Poetry (version 2.1.4)', '2.1.4'],
  ['go', 'go', 'go version go1.20 linux/amd64', '1.20.0'],
  ['rust', 'rustc', 'rustc 1.97.0-nightly (59807616e 2026-04-14)', '1.97.0'],
  ['maven', 'mvn', 'Apache Maven 3.9.9 (8e8579a)', '3.9.9'],
  ['conda:gradle', 'gradle', 'Welcome to 1.0!\nGradle 8.10', '8.10.0'],
  ['ruby', 'ruby', 'ruby 3.1.2p20 (2022-04-12 revision 4491bb740a)', '3.1.2'],
  ['php', 'php', 'PHP 8.2.28 (cli)', '8.2.28'],
  ['dotnet', 'dotnet', '8.0.408 [/sdk]\n9.0.203 [/sdk]', '8.0.408'],
  ['elixir', 'elixir', 'Erlang/OTP 27 [erts-15.2.1]\n\nElixir 1.18.4 (compiled with Erlang/OTP 27)', '1.18.4'],
  ['conda:jq', 'jq', 'jq-1.6', '1.6.0'],
])('%s on PATH wins when it fits', async (key, command, answer, version) => {
  const { provide } = machine({ [`bin/${command}`]: script(`echo '${answer}'`), 'bin/cc': '' });
  expect((await provide({ [key]: version })).tool).toMatchObject({ origin: 'path', version });
  expect((await provide({ [key]: version })).tool.trouble).toBeUndefined();
  expect((await provide({ [key]: '99' })).tool.trouble.message).toContain('99 (going on with');
});

test.each([
  ['a JRE', 'java', { ...jdk('jre', '21.0.1', ['java']) }, { PATH: '@/jre/bin' }],
  ["macOS's stub", 'java', { 'bin/java': script('exit 1'), 'bin/javac': script('exit 1') }, {}],
  ['a JAVA_HOME that is gone', 'java', {}, { JAVA_HOME: '@/gone' }],
  ['a Python that fails the probe', 'python', { 'bin/python3': script('exit 1') }, {}],
  ['a runtime without an SDK', 'dotnet', { 'bin/dotnet': script('') }, {}],
  [
    'a shim without its version',
    'ruby',
    { 'shims/ruby': script('echo "ruby 3.3.0 is not installed" >&2; exit 1') },
    {},
  ],
  [
    'a rustup without its toolchain',
    'rust',
    { 'bin/rustup': '', 'bin/rustc': script('[ "$RUSTUP_AUTO_INSTALL" != 0 ] && echo 1.85.0') },
    {},
  ],
])('%s does not fit', async (_, key, files, variables) => {
  expect((await machine(files, variables).provide({ [key]: '*' })).tool.lacksInstaller).toBe(true);
});

test('JAVA_HOME and PATH come to name the same JDK, and 1.8 is 8', async () => {
  const files = { ...jdk('old', '1.8.0_412'), ...jdk('new', '21.0.1') };
  const { provide } = machine(files, { PATH: '@/new/bin', JAVA_HOME: '@/old' });
  const cmd = 'echo $JAVA_HOME; javac';
  expect((await provide({ java: '21' }, cmd)).output).toBe('@/new\n21.0.1\n');
  for (const java of ['1.8', '8', '>=1.8 <11'])
    expect((await provide({ java }, cmd)).output).toBe('@/old\n1.8.0_412\n');
});

test('python, python3 and pip all mean the chosen Python, and uv is led to it', async () => {
  const files = { 'bin/python3': python('3.9.2'), 'bin/python3.12': python('3.12.1'), 'bin/pip': script('echo other') };
  const { provide } = machine({ ...files, 'api/.python-version': '3.12.7\n' });
  const cmd = 'python; python3; pip list; echo "[$UV_PYTHON]"';
  expect((await provide({ python: '3.12' }, cmd)).output).toBe('3.12.1\n3.12.1\n3.12.1 -m pip list\n[]\n');
  const pinned = await provide({ python: '3.12' }, cmd, 'api');
  expect([pinned.variables.UV_PYTHON, pinned.tool.notes]).toEqual(['3.12', [expect.stringContaining('steps in')]]);
  expect((await provide({ python: '3.14' }, cmd, 'api')).variables.UV_PYTHON).toBeUndefined();
});

test.each([
  ['go 1.24.0\ntoolchain go1.25.3\n', 'local'],
  ['go 1.24.0\ntoolchain go1.24.1\n', undefined],
  ['go 1.25.0\ntoolchain go1.25.3\n', undefined],
])('Go 1.24.5 with the go.mod %j has GOTOOLCHAIN %s', async (text, value) => {
  const { provide } = machine({ 'bin/go': script('echo go version go1.24.5'), 'api/go.mod': text });
  expect((await provide({ go: '*' }, 'true', 'api')).variables.GOTOOLCHAIN).toBe(value);
});

test('a slow answer is asked for once, and a shim every time', async () => {
  const counting = (name: string) => script(`echo ${name} >>"$CALLS"; echo 2.0.0`);
  const { root, provide } = machine(
    { 'bin/poetry': counting('poetry'), 'shims/php': counting('php') },
    { CALLS: '@/calls' },
  );
  for (const _ of [1, 2]) await provide({ poetry: '2', php: '2' });
  expect(fs.readFileSync(`${root}/calls`, 'utf8')).toBe('poetry\nphp\nphp\n');
});

const WRAPPED = {
  ...jdk('jdk', '21.0.1'),
  '.mvn/wrapper/maven-wrapper.properties': '',
  'bin/sh': script('exec /bin/sh "$@"'),
};
const MAVEN = { 'bin/mvn': script('echo Apache Maven 3.9.9 "$@"') };

test('a wrapper that works needs no Maven, even without its executable bit', async () => {
  const { root, provide } = machine({ ...WRAPPED, mvnw: script('echo wrapped "$@"') }, { JAVA_HOME: '@/jdk' });
  const working = { tool: { origin: 'wrapper' }, output: 'wrapped package\n' };
  expect(await provide({ maven: '3.9.9' }, './mvnw package')).toMatchObject(working);
  fs.chmodSync(`${root}/mvnw`, 0o644);
  expect(await provide({ maven: '3.9.9' }, './mvnw package')).toMatchObject(working);
});

test.each([
  ['curl: Failed to fetch', { ...WRAPPED, mvnw: script('echo "curl: Failed to fetch" >&2; exit 1') }],
  ['maven-wrapper.properties is missing', { ...jdk('jdk', '21.0.1'), mvnw: script('') }],
  ['it does not exist', WRAPPED],
])('Maven steps in for a wrapper: %s', async (reason, files) => {
  const { provide } = machine({ ...files, ...MAVEN, 'api/pom.xml': '' }, { JAVA_HOME: '@/jdk' });
  const { tool, output } = await provide({ maven: '3' }, '../mvnw package', 'api');
  expect(tool.notes).toEqual([expect.stringContaining(reason)]);
  expect(output).toBe('pd: mvnw cannot run here, so maven 3.9.9 steps in.\nApache Maven 3.9.9 package\n');
});

test('a wrapper that nothing could replace is tried again', async () => {
  const { root, provide } = machine(
    { ...WRAPPED, mvnw: script('[ -e online ] && echo wrapped') },
    { JAVA_HOME: '@/jdk' },
  );
  expect((await provide({ maven: '3' }, './mvnw')).tool).toMatchObject({ origin: 'missing', serves: ['mvnw'] });
  fs.writeFileSync(`${root}/online`, '');
  expect((await provide({ maven: '3' }, './mvnw')).tool.origin).toBe('wrapper');
});

test.each([
  ['A=./mvnw exec "./mvnw" run', 'A=./mvnw exec mvnw run'],
  ['echo ./mvnw && ./mvnw a; sh mvnw b', 'echo ./mvnw && mvnw a; mvnw b'],
  ['cd api && ./mvnw a && ../mvnw b', 'cd api && ./mvnw a && mvnw b'],
  ['./gradlew run || bash ./gradlew run', 'sh ./gradlew run || bash ./gradlew run'],
])('%s becomes %s', (cmd, result) => {
  expect(withDetours(cmd, '/shop', { '/shop/mvnw': 'mvnw', '/shop/gradlew': 'sh' })).toBe(result);
});
