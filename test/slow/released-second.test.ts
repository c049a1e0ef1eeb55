import fs from 'node:fs';
import https from 'node:https';
import path from 'node:path';
import { expect } from 'vitest';
import { PD, REPOSITORY, requireBinary, test } from '../rig/index.ts';
import { answerTo, echoServer } from '../rig/names.ts';
import { nodeOnly, queryMysql, queryPostgres, urlOf } from '../rig/presets.ts';

// Its home holds fetched files and a private key, so the release itself is built and writes one.
const RELEASE = '2524378';

async function buildRelease(box, skip): Promise<string> {
  const [dir, archive] = ['release', 'release.tar'].map((name) => path.join(box.base, name));
  const { code } = await box.spawn('git', ['archive', '--output', archive, RELEASE], { cwd: REPOSITORY }).done;
  if (code !== 0) skip(`this clone lacks the commit ${RELEASE}`);
  fs.mkdirSync(dir);
  await box.run('tar', ['-xf', archive], { cwd: dir });
  await box.run('npm', ['ci', '--ignore-scripts', '--no-audit', '--prefer-offline'], { cwd: dir });
  await box.run('npm', ['run', 'build'], { cwd: dir });
  return path.join(dir, 'dist/pd.js');
}

/** Asks the proxy for a name, and trusts only that authority. */
async function askSecurely(url: string, ca: string) {
  const { hostname, host, port } = new URL(url);
  const request = https.request({ host: '127.0.0.1', port, servername: hostname, headers: { host }, ca, agent: false });
  return (await answerTo(request.end())).status;
}

test('a home of the second release opens whole, and nothing in it is made again', async ({ box, skip }) => {
  requireBinary(skip, 'mariadbd');
  const micromamba = requireBinary(skip, 'micromamba');
  box.entry = await buildRelease(box, skip);
  await box.git('init');
  const bin = nodeOnly(box);
  Object.assign(box.env, { PATH: `${bin}:/usr/bin:/bin`, PORTDADDY_RUNTIME: 'embedded' });
  box.write('.gitignore', '.env\n');
  box.write('.env.example', 'JWT_SECRET=\n');
  box.write('api/.env.example', 'SESSION_SECRET=\n');
  box.write('api/.gitignore', '!.env\n');
  box.write('schema.sql', '');
  const services = {
    db: { use: 'postgres' },
    old: { use: 'mysql' },
    migrate: { task: true, cmd: 'pnpm --version >>runs', inputs: ['schema.sql'], needs: ['db'] },
    seed: { task: true, once: true, cmd: 'echo seeded >>runs', needs: ['migrate', 'old'] },
    api: { cmd: echoServer(), needs: ['seed'], envFile: { path: 'api/.env', from: 'api/.env.example' } },
  };
  box.config(services, { tools: { pnpm: '9.15.9' }, envFile: { path: '.env', from: '.env.example' } });
  const whatUsersSee = async () => {
    const { JWT_SECRET, SESSION_SECRET } = (await box.ok('env api --json')).json;
    const { publicUrl } = (await box.ok('info api --json')).json;
    const ca = box.read(path.join(box.home, 'https/ca.pem'));
    return { JWT_SECRET, SESSION_SECRET, publicUrl, ca, runs: box.read('runs') };
  };

  await box.ok('https on');
  await box.ok('up -d');
  await queryPostgres(await urlOf(box, 'db'), "CREATE TABLE fruit AS SELECT 'apples' AS name");
  await queryMysql(await urlOf(box, 'old'), 'CREATE TABLE fruit SELECT 7 AS id');
  const before = await whatUsersSee();
  expect(before).toMatchObject({
    JWT_SECRET: expect.stringMatching(/.{16}/),
    SESSION_SECRET: expect.stringMatching(/.{16}/),
    runs: '9.15.9\nseeded\n',
  });
  expect(fs.readdirSync(path.join(box.home, 'env-files'))).toContainEqual(expect.stringMatching(/^api-/));
  await box.ok('stop');

  box.entry = PD;
  fs.symlinkSync(micromamba, path.join(bin, 'micromamba'));
  expect((await box.ok('up -d')).output).not.toContain('Fetch');
  expect(await whatUsersSee()).toEqual(before);
  expect(await queryPostgres(await urlOf(box, 'db'), 'TABLE fruit')).toEqual([['apples']]);
  expect(await queryMysql(await urlOf(box, 'old'), 'SELECT * FROM fruit')).toEqual([[7]]);
  expect(await askSecurely(before.publicUrl, before.ca)).toBe(200);
  expect((await box.ok('exec -- pnpm --version', { env: { PORTDADDY_OFFLINE: '1' } })).stdout).toBe('9.15.9\n');
});
