import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { explainRuntime } from './index.ts';
import { lineOf, nearestLine } from './sources/lines.ts';
import { bench } from './testing/bench.ts';

const PROGRAMS = {
  micromamba: ['micromamba'],
  npm: ['npm'],
  mariadb: ['mariadbd', 'mariadb-install-db', 'mariadb', 'mariadb-admin'],
  minio: ['minio'],
  postgres: ['postgres', 'initdb', 'pg_isready'],
};

/** A machine with these programs and no engine. None of them works, and choosing runs none but to ask its version. */
function machine(use: string, programs: string, asked = '') {
  const rig = bench(use, { PORTDADDY_RUNTIME: asked });
  rig.docker.stopEngine();
  for (const name of programs.split(' ').filter(Boolean)) rig.install(PROGRAMS[name], 'echo version 17.0 && exit 0');
  return {
    ...rig,
    async choice(options = {}) {
      const report = await explainRuntime({ ...rig.request, ...options });
      return report.reason ?? [report.source ?? report.name, report.standIn].filter(Boolean).join(': ');
    },
    hasData(file: string, record: object, folder = '') {
      fs.mkdirSync(path.join(rig.dataDir, folder), { recursive: true });
      fs.writeFileSync(path.join(rig.dataDir, file), JSON.stringify(record));
    },
  };
}

test.each([
  ['minio', 'minio micromamba', '', 'native'],
  ['minio', 'micromamba', '', 'conda-forge'],
  ['minio', 'minio micromamba', 'embedded', 'conda-forge'],
  ['minio', 'minio', 'embedded', 'native'],
  ['mysql', 'mariadb', '', 'native: MariaDB'],
  ['mysql', 'mariadb', 'embedded', 'native: MariaDB'],
  ['mysql', 'mariadb micromamba', '', 'conda-forge'],
  ['mysql', 'mariadb micromamba', 'native', 'native: MariaDB'],
  ['mariadb', 'mariadb micromamba', 'embedded', 'native'],
  ['postgres', 'postgres npm micromamba', 'embedded', 'conda-forge'],
  ['postgres', 'postgres npm', 'embedded', 'npm'],
  ['mailpit', 'npm micromamba', '', 'conda-forge'],
  ['mailpit', 'npm micromamba', 'native', "npm: pd's own mail catcher"],
])('new data of %s, with "%s" and PORTDADDY_RUNTIME="%s", goes to %s', async (use, programs, asked, expected) => {
  expect(await machine(use, programs, asked).choice()).toBe(expected);
});

test.each(['', 'embedded'])('with PORTDADDY_RUNTIME="%s", data stays with what made it', async (asked) => {
  const mysql = machine('mysql', 'mariadb micromamba', asked);
  mysql.hasData('mysql.native.json', { major: 10 });
  expect(await mysql.choice()).toBe('conda-forge');
  mysql.hasData('mysql.native.json', { major: 10 }, 'mysql/data');
  expect(await mysql.choice()).toBe('native: MariaDB');

  const postgres = machine('postgres', 'postgres npm micromamba', asked);
  postgres.hasData('postgres.embedded.json', {}, 'postgres.embedded/cluster');
  expect(await postgres.choice()).toBe('npm');
  expect(await postgres.choice({ image: 'pgvector/pgvector:pg17' })).toBe('conda-forge');

  const minio = machine('minio', 'minio', asked);
  minio.hasData('minio.embedded.json', { source: 'conda-forge' });
  expect(await minio.choice()).toBe('none of micromamba, mamba and conda is on PATH');
});

test("an installed PostgreSQL gives way when it lacks the extension of the project's image", async () => {
  const { choice, root, install } = machine('postgres', 'postgres');
  fs.mkdirSync(path.join(root, 'share/extension'), { recursive: true });
  const image = 'postgis/postgis:17-3.5';
  expect(await choice({ image })).toBe('native');
  install(['micromamba'], '');
  expect([await choice(), await choice({ image })]).toEqual(['native', 'conda-forge']);
});

test('a fetch that fails is told, and new data goes to what is left', async () => {
  const { prepare, install, env } = machine('minio', '', 'embedded');
  env.PATH += ':/usr/bin:/bin';
  install(['micromamba'], 'echo "critical libmamba Download error (7)" >&2; exit 1');
  await expect(prepare()).rejects.toThrow(/MinIO could not be fetched: micromamba could not reach.*brew install minio/);
  const folder = install(['minio'], '');
  const notices = [];
  expect((await prepare({ notice: (text) => notices.push(text) })).cmd).toContain(folder);
  expect(notices.at(-1)).toMatch(/^MinIO could not be fetched.*Trying another way/);
});

test.each([
  ['8', '8.4'],
  ['8.0.33', '8.0'],
  ['9.1', '9'],
  ['5.7', '8.0'],
  ['8.2', '8.4'],
  ['10', '9'],
])('version %s runs as %s', (version, line) => {
  const lines = ['8.4', '8.0', '9'];
  expect(lineOf(lines, version) ?? nearestLine(lines, version)).toBe(line);
});
