import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { imageMajor } from './docker/engine.ts';
import { findPreset, removePresetData } from './index.ts';
import { bench } from './testing/bench.ts';

const POSTGRES = ['postgres', 'initdb', 'pg_isready'];
const DOCKER = { PORTDADDY_RUNTIME: 'docker' };

describe('with nothing to run it', () => {
  test('says what to install', async () => {
    await expect(bench('minio').prepare({ env: { PATH: '' } })).rejects.toThrow(
      'Cannot run MinIO for shop:store: no working minio was found, and neither docker nor podman is on PATH, ' +
        'and none of micromamba, mamba and conda is on PATH. ' +
        'Install it (brew install minio), or install Docker or Podman, or install micromamba (brew install micromamba',
    );
  });

  test('tells a stopped engine from a missing one', async () => {
    const { docker, prepare } = bench('kafka');
    docker.stopEngine();
    await expect(prepare()).rejects.toThrow(
      'no Docker engine answers (Cannot connect to the Docker daemon). Start Docker.',
    );
  });

  test.each([
    ['lxc', 'Set it to native, embedded, docker or podman'],
    ['podman', 'podman is not on PATH'],
    ['native', 'runs only in a container'],
  ])('refuses PORTDADDY_RUNTIME=%s', async (runtime, message) => {
    await expect(bench('kafka', { PORTDADDY_RUNTIME: runtime }).prepare()).rejects.toThrow(message);
  });
});

describe('data stays with the runtime that made it', () => {
  test('when a binary is installed later', async () => {
    const { prepare, install } = bench('minio');
    const before = await prepare();
    install(['minio'], '');
    expect((await prepare()).cmd).toBe(before.cmd);
  });

  test('when the binary is removed', async () => {
    const { prepare, install } = bench('minio');
    const folder = install(['minio'], '');
    await prepare();
    fs.rmSync(folder, { recursive: true });
    await expect(prepare()).rejects.toThrow('(brew install minio), or delete the data with: pd reset store');
  });
});

describe('installed versions', () => {
  function withCluster(version?: string) {
    const rig = bench('postgres');
    const cluster = path.join(rig.dataDir, 'postgres/cluster');
    fs.mkdirSync(cluster, { recursive: true });
    if (version) fs.writeFileSync(path.join(cluster, 'PG_VERSION'), `${version}\n`);
    return rig;
  }
  const version = (number) => `echo 'postgres (PostgreSQL) ${number}'`;

  test('PATH decides, unless the image names a version', async () => {
    const { install, prepare } = bench('postgres');
    const [older, newer] = ['91.2', '92.0'].map((number) => install(POSTGRES, version(number)));
    install(POSTGRES, 'exit 127');
    expect((await prepare()).cmd).toContain(`${newer}/postgres`);
    expect((await prepare({ image: 'postgres:91-alpine' })).cmd).toContain(`${older}/postgres`);
  });

  test('existing data picks its own version', async () => {
    const { install, prepare } = withCluster('91');
    const [older] = ['91.2', '92.0'].map((number) => install(POSTGRES, version(number)));
    expect((await prepare({ image: 'postgres:92' })).cmd).toContain(`${older}/postgres`);
  });

  test('data of a version that is not installed is refused', async () => {
    const { install, prepare } = withCluster('91');
    install(POSTGRES, version('92.0'));
    await expect(prepare()).rejects.toThrow(/is from PostgreSQL 91, and this machine has 92.*pd reset store$/);
  });

  test('a cluster that lost its version file is not taken for a new one', async () => {
    const { install, prepare } = withCluster();
    install(POSTGRES, version('92.0'));
    await expect(prepare()).rejects.toThrow('has no valid PG_VERSION file');
  });

  test("Valkey's programs serve redis", async () => {
    const { install, prepare, env } = bench('redis');
    const folder = install(['valkey-server', 'valkey-cli'], "echo 'Valkey server v=91.0.1'");
    const { cmd, check } = await prepare({ env });
    expect([cmd, check.command]).toEqual([
      expect.stringContaining(`${folder}/valkey-server`),
      expect.stringContaining(`${folder}/valkey-cli`),
    ]);
  });

  test('Redis data moves up a version, and not down', async () => {
    const { install, prepare } = bench('redis');
    const redis = (number) => install(['redis-server', 'redis-cli'], `echo 'Redis server v=${number}'`);
    const first = redis('91.0.1');
    await prepare();
    fs.rmSync(first, { recursive: true });
    const second = redis('92.0.1');
    expect((await prepare()).cmd).toContain(second);
    fs.rmSync(second, { recursive: true });
    redis('91.0.1');
    await expect(prepare()).rejects.toThrow('is from Redis 92, and this machine has 91');
  });
});

describe('containers', () => {
  test('one that outlived its client is removed by its guard, by the clean-up, and by the next start', async () => {
    const { prepare, start, shell, docker } = bench('mysql', DOCKER);
    const launch = await prepare();
    await (await start(launch))('SIGKILL');
    await vi.waitFor(() => expect(docker.containers()).toEqual([]), 30_000);
    const leaveOne = () => fs.writeFileSync(path.join(docker.folder, 'containers', docker.volumes()[0]), '');
    leaveOne();
    const stop = await start(await prepare());
    await stop();
    expect(docker.containers()).toEqual([]);
    leaveOne();
    shell(launch.cleanupCmd, launch);
    expect(docker.containers()).toEqual([]);
    expect(docker.volumes()).toHaveLength(1);
  });

  test('each data folder has its own, and a deleted folder starts afresh', async () => {
    const { prepare, start, docker, root, dataDir } = bench('mysql', DOCKER);
    await start(await prepare());
    await start(await prepare({ dataDir: path.join(root, 'other') }));
    fs.rmSync(dataDir, { recursive: true });
    await start(await prepare());
    expect(docker.containers()).toHaveLength(3);
  });

  test('settings for the docker command stay outside', async () => {
    const { prepare, start, docker } = bench('nats', DOCKER);
    await start(await prepare({ settings: { ...DOCKER, DOCKER_CONTEXT: 'colima', TZ: 'UTC' } }));
    expect(docker.calls('run')[0].env).toEqual({ TZ: 'UTC' });
  });

  test('an image of another major version is refused once there is data', async () => {
    const { prepare, start } = bench('postgres', DOCKER);
    await prepare({ image: 'postgres:61' });
    await (await start(await prepare({ image: 'postgres:16' })))();
    await expect(prepare({ image: 'postgres:17' })).rejects.toThrow(
      'is from PostgreSQL 16, which postgres:17 cannot open. Set "image" to "postgres:16", or delete',
    );
    expect((await prepare()).cmd).toContain(' postgres:16 ');
    expect((await prepare({ image: 'pgvector/pgvector:pg16' })).cmd).toContain(':pg16 ');
  });

  test.each([
    ['postgres:16.2-alpine', 16],
    ['timescale/timescaledb:2.17.2-pg15', 15],
    ['getmeili/meilisearch:v1.15@sha256:99', 1],
    ['localhost:5000/postgres', undefined],
    ['postgres:latest', undefined],
  ])('%s is version %s', (image, major) => {
    expect(imageMajor(image)).toBe(major);
  });

  test('an engine on another machine is never asked, and the message points to remote', async () => {
    const { prepare, docker } = bench('kafka', { DOCKER_HOST: 'ssh://build.example.invalid' });
    await expect(prepare()).rejects.toThrow(/on another machine.*"remote"/);
    expect(docker.calls('version')).toEqual([]);
  });

  test('an extension picks an image that has it, which gets the platform and the args', async () => {
    const { prepare, start, docker, dataDir } = bench('postgres');
    await start(
      await prepare({
        env: { PATH: docker.folder, ...DOCKER },
        extensions: ['vector'],
        platform: 'linux/amd64',
        args: ['-N', '9'],
      }),
    );
    expect(docker.calls('run')[0].args.join(' ')).toMatch(/--platform linux\/amd64 .* pgvector\/pgvector:pg17 -N 9$/);
    expect(fs.readFileSync(path.join(dataDir, 'init/000000001-config.sql'), 'utf8')).toContain('"vector" CASCADE;');
  });

  test("MinIO's old image is pulled from where it has moved", async () => {
    const { prepare, docker } = bench('minio', DOCKER);
    docker.removeImages();
    expect((await prepare({ image: 'minio/minio:old' })).cmd).toContain('engine pull quay.io/minio/minio:old');
  });

  test('a replica set is named to the server, and its URL keeps the client on this port', async () => {
    const { prepare, start, docker, request } = bench('mongodb');
    await start(await prepare({ replicaSet: 'rs0' }));
    expect(docker.calls('run')[0].args.slice(-2)).toEqual(['--replSet', 'rs0']);
    expect(findPreset('mongodb').url({ ...request, replicaSet: 'rs0' })).toMatch(/\?directConnection=true$/);
  });

  test('removing the data removes the volume', async () => {
    const { prepare, start, docker, dataDir, env } = bench('mysql', DOCKER);
    await (await start(await prepare()))();
    fs.writeFileSync(path.join(docker.folder, 'containers', docker.volumes()[0]), '');
    await removePresetData(dataDir, { env });
    expect([docker.containers(), docker.volumes(), fs.existsSync(dataDir)]).toEqual([[], [], false]);
  });

  test('the folder is kept while its volume cannot be removed', async () => {
    const { prepare, docker, dataDir, env } = bench('mysql', DOCKER);
    await prepare();
    docker.stopEngine();
    await expect(removePresetData(dataDir, { env })).rejects.toThrow('Start Docker, then try again.');
    expect(fs.existsSync(dataDir)).toBe(true);
  });
});
