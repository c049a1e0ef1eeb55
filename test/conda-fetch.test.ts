import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { CondaChannel, says } from './rig/conda-channel.ts';
import { eventually, type Sandbox, test } from './rig/index.ts';

const setUp = (cmd: string, tools) => ({ task: true, outputs: ['never'], cmd, tools });

function stored(box: Sandbox) {
  const dir = path.join(box.home, 'tools/conda');
  return fs.readdirSync(dir).flatMap((entry) => (entry === '.packages' ? [] : entry.replace(/-\w{6}$/, '')));
}

test('a package is fetched once from the mirror, shows only its own programs, and then works offline', async ({
  box,
  skip,
}) => {
  const channel = await CondaChannel.start(box, skip);
  const activation = 'export GREETING="from $CONDA_PREFIX"\n';
  const files = { 'bin/greet': '#!/bin/sh\necho "$GREETING $(helper)"\n', 'etc/conda/activate.d/a.sh': activation };
  for (const version of ['1.9', '1.10.0.2', '1.11rc1', '2.0']) channel.publish('greeter', version, files, ['helper']);
  channel.publish('helper', '1', { 'bin/helper': says('helped'), 'bin/cat': says('shadowed') });
  const cmd = 'greet >out; echo "[$GREETING$(command -v helper)]" | cat >>out';
  box.config({ use: setUp(cmd, { 'conda:greeter': 1 }) });

  const { stdout } = await box.ok('up -d');
  expect(stdout).toMatch(/Fetching greeter 1 with micromamba[\s\S]*Fetched greeter 1\.10\.0\.2\./);
  expect(box.read('out')).toMatch(new RegExp(`^from ${box.home}/tools/conda/greeter-\\w+/env helped\n\\[\\]\n$`));
  expect(fs.readdirSync(box.env.HOME)).toEqual(['.condarc']);

  channel.close();
  fs.rmSync(path.join(box.env.PATH, 'micromamba'));
  fs.rmSync(box.path('out'));
  await box.ok('stop');
  expect((await box.ok('up -d')).output).not.toMatch(/fetch/i);
  expect(box.read('out')).toContain('helped');
});

test('each way to fail has its message, and leaves nothing', async ({ box, skip }) => {
  const channel = await CondaChannel.start(box, skip);
  channel.publish('tool', '1.2.3');
  channel.publish('needy', '1', undefined, ['absent']);
  channel.publish('library', '1', { 'lib/library.so': '' });
  channel.publish('spoilt', '1');
  channel.archives.set('spoilt-1-0.tar.bz2', Buffer.from(channel.archives.get('spoilt-1-0.tar.bz2')).reverse());
  const failure = async (name: string, range = '*') => {
    box.config({ use: setUp(name, { [`conda:${name}`]: range }) });
    const { code, stderr } = await box.pd('up -d');
    expect([code, stored(box)]).toEqual([1, []]);
    expect(stderr).toContain('Nothing was started.');
    expect(stderr.match(/is not installed/g)).toHaveLength(1);
    return stderr.replace(/\s+/g, ' ');
  };
  expect(await failure('tol')).toContain('conda-forge has no package "tol" for this machine');
  expect(await failure('tool', '7')).toContain('conda-forge has no such version of tool, only 1.2.');
  expect(await failure('needy')).toMatch(/no build of it that can be installed here \(absent.*does not exist/);
  expect(await failure('library')).toContain('its package holds no program');
  expect(await failure('spoilt')).toContain('the download failed its integrity check');
  channel.close();
  expect(await failure('tool')).toMatch(/micromamba could not reach conda-forge \(.*127\.0\.0\.1.*Check the network/);
});

test('without an installer, one message names every tool and both ways out', async ({ box, skip }) => {
  await CondaChannel.start(box, skip);
  fs.rmSync(path.join(box.env.PATH, 'micromamba'));
  box.config({
    install: setUp('python3 -m venv .venv', { python: '3.12' }),
    build: setUp('./mvnw package', { java: 21, maven: '*' }),
    worker: { cmd: 'go run .', tools: { go: '>=1.24' } },
  });
  const { code, output } = await box.pd('up -d');
  const text = output.replace(/\s+/g, ' ');
  expect([code, text.match(/Install micromamba/g).length]).toEqual([1, 1]);
  for (const part of ['python 3.12', 'java 21', 'go >=1.24', 'Or install them yourself']) expect(text).toContain(part);
  expect((await box.pd('doctor --json')).stdout.match(/Not installed: /g)).toHaveLength(1);
});

test('Ctrl-C and a killed daemon end the installer, and the next start makes the tool whole', async ({ box, skip }) => {
  const channel = await CondaChannel.start(box, skip);
  channel.publish('tool', '1');
  box.config({ use: setUp('tool >out', { 'conda:tool': '*' }) });
  const release = channel.hold();
  const downloads = (count: number) => eventually(() => expect(channel.open.size).toBe(count));

  const interrupted = box.start('up');
  await downloads(1);
  await interrupted.waitFor(/Still fetching tool after \d+s: downloading/);
  expect((await interrupted.kill('SIGINT')).output).toContain('The start was cancelled.');
  await downloads(0);
  await eventually(() => expect(stored(box)).toEqual([]));

  const orphaned = box.start('up -d');
  await downloads(1);
  orphaned.child.kill('SIGSTOP');
  process.kill(box.daemonPid(), 'SIGKILL');
  await downloads(0);
  expect((await box.ok('tools --json')).json.tools).toEqual([]);
  release();
  orphaned.child.kill('SIGCONT');
  expect((await orphaned.done).code).toBe(0);
  expect([box.read('out'), stored(box)]).toEqual(['1\n', ['tool']]);
});

test('a second terminal waits for the first, and nothing is pruned meanwhile', async ({ box, skip }) => {
  const channel = await CondaChannel.start(box, skip);
  channel.publish('tool', '1');
  box.config({ use: setUp('tool >out', { 'conda:tool': '*' }) });
  box.write('../other/.portdaddyrc', { ...JSON.parse(box.read('.portdaddyrc')), project: 'other' });
  const release = channel.hold();
  const first = box.start('up -d');
  await eventually(() => expect(channel.open.size).toBe(1));
  const second = box.start('up -d', { cwd: '../other' });
  await second.waitFor('Waiting for another fetch');
  expect((await box.pd('tools prune')).stderr).toContain('A tool is being fetched');
  release();
  expect([(await first.done).code, (await second.done).code]).toEqual([0, 0]);
  expect([channel.downloads, stored(box), box.read('../other/out')]).toEqual([['tool-1'], ['tool'], '1\n']);
});

test('a full disk is named, and the fetch works once there is room', async ({ box, skip }) => {
  const channel = await CondaChannel.start(box, skip);
  channel.publish('tool', '1', { 'bin/tool': says('1'), 'share/large': Buffer.alloc(12_000_000, 'x') });
  box.config({ use: setUp('tool >out', { 'conda:tool': '*' }) });
  const tools = path.join(box.home, 'tools');
  fs.mkdirSync(tools, { recursive: true, mode: 0o700 });
  const mount = (options: string) => spawnSync('mount', ['-t', 'tmpfs', '-o', options, 'tmpfs', tools]).status;
  if (mount('size=4m') !== 0) skip('this user cannot mount a small disk');
  try {
    const { code, stderr } = await box.pd('up -d');
    expect(stderr.replace(/\s+/g, ' ')).toMatch(/The disk that holds \S+ is full\. Free some space/);
    expect([code, stored(box)]).toEqual([1, []]);
    mount('remount,size=64m');
    await box.ok('up -d');
    expect(box.read('out')).toBe('1\n');
  } finally {
    spawnSync('umount', ['-l', tools]);
  }
});
