import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { processesMentioning, test } from './rig/index.ts';

const AWKWARD = `it's "quoted" $(touch pwned) \`touch pwned\` \\n; & *\nsecond line é`;

test("a service gets the caller's variables, and none of the daemon's or PM2's", async ({ box }) => {
  await box.ok('start', { env: { FIRST_CALLER: 'secret' } });
  box.config({ api: box.server() });
  const own = { name: 'mine', args: 'mine', watch: 'mine', uid: 'mine', PM2_HOME: '/mine', PUBLIC_KEY: 'mine' };
  await box.ok('up -d', { env: own });
  const { env } = await box.puppets.next('api');
  expect(env).toMatchObject(own);
  const added = Object.keys(env).filter(
    (name) => !(name in box.env || name in own || ['PWD', 'SHLVL', '_'].includes(name)),
  );
  expect(added.sort()).toEqual([
    'PORT',
    'PORTDADDY_PROJECT',
    'PORTDADDY_RUN',
    'PORTDADDY_SERVICE',
    'PORT_api',
    ...(box.env.PYTHONUNBUFFERED ? [] : ['PYTHONUNBUFFERED']),
  ]);
});

test('values and paths stay text', async ({ box }) => {
  box.dir = path.join(box.base, `my "shop's" $(touch pwned)`);
  box.home = box.env.PORTDADDY_HOME = path.join(box.base, `it's $HOME "sweet"`);
  const cwd = 'a dir\nwith `ticks`';
  box.write(`${cwd}/keep`, '');
  const remote = "http://localhost:1/?a=$(touch pwned)&b='c'";
  box.config({
    far: { remote, healthMode: 'none' },
    api: {
      cmd: `printf '%s\\n' \${URL_far} "\${URL_far}" '\${URL_far}' > urls; ${box.puppets.cmd('listen')}`,
      cwd,
      env: { DIRECT: AWKWARD, COPIED: '${FROM_SHELL}' },
    },
  });
  await box.ok('up -d', { env: { FROM_SHELL: `${AWKWARD} \${HOME} $$` } });
  const api = await box.puppets.next('api');
  expect(api.cwd).toBe(box.path(cwd));
  expect(api.env).toMatchObject({ DIRECT: AWKWARD, COPIED: `${AWKWARD} \${HOME} $$` });
  expect(box.read(`${cwd}/urls`)).toBe(`${remote}\n`.repeat(3));

  box.write('vars.sh', (await box.ok('env api')).stdout);
  expect((await box.run('sh', ['-c', '. ./vars.sh; printf %s "$DIRECT"'])).stdout).toBe(AWKWARD);
  expect(fs.readdirSync(box.base, { recursive: true }).filter((file) => path.basename(file) === 'pwned')).toEqual([]);
});

test('secrets stay out of ps, shared files, errors and open routes', async ({ box }) => {
  const secret = `s3cret-${path.basename(box.base).slice(-6)}-value`;
  fs.mkdirSync(box.home, { mode: 0o755 });
  box.write('.env', `FROM_FILE=${secret}\n${secret}\n`);
  box.config({
    api: box.server({ envFile: '.env', env: { KEY: secret }, health: 'test -n "$KEY"' }),
    far: { remote: `http://user:${secret}@127.0.0.1:${box.sparePort()}/?key=${secret}`, healthTimeout: 0.2 },
  });
  const up = await box.pd('up -d', { env: { FROM_SHELL: secret } });
  expect(await box.statuses()).toEqual({ api: 'healthy', far: 'down' });
  expect(processesMentioning(secret, false)).toEqual([]);
  const holders = processesMentioning(secret).map(({ pid }) => pid);
  expect(holders).toContain((await box.puppets.next('api')).pid);
  expect(holders).not.toContain(box.daemonPid());

  const isShared = (file) => (fs.statSync(path.join(box.home, file)).mode & 0o077) !== 0;
  expect(fs.readdirSync(box.home).filter(isShared)).toEqual([]);

  const routes = ['health', 'services/health/shop:api', 'services/health/shop:far'];
  const answers = await Promise.all(
    routes.map(async (route) => (await fetch(`http://127.0.0.1:${box.httpPort}/${route}`)).text()),
  );
  const shown = [up.output, (await box.pd('status --json')).output, (await box.pd('info far')).output, ...answers];
  box.write('.portdaddyrc', `{"services": {"api": {"cmd": "x", "env": {"KEY": "${secret}" "B": ["${secret}"]}}}}`);
  shown.push((await box.pd('validate')).output);
  box.write('.portdaddyrc', `{"services": {"api": {"cmd": "x", "port": 0, "env": {"B": ["${secret}"]}}}}`);
  shown.push((await box.pd('validate --json')).output);
  expect(shown.join('\n')).not.toContain(secret);
});

test('pd env prints what a stack or a service gets, in three formats', async ({ box }) => {
  const port = box.sparePort();
  box.config({ api: box.server({ port, env: { GREETING: "it's on" } }) }, { env: { MODE: 'dev' } });
  expect((await box.ok('env --json')).json).toEqual({
    MODE: 'dev',
    PORT_api: `${port}`,
    URL_api: `http://localhost:${port}`,
    PORTDADDY_PROJECT: 'shop',
  });
  expect((await box.ok('env api')).stdout).toContain(`export PORT=${port}\nexport GREETING='it'\\''s on'\n`);
  expect((await box.ok('env api --format dotenv')).stdout).toContain(`PORT=${port}\nGREETING="it's on"\n`);
});

test('an explicit branch applies its override, and the running stack remembers it', async ({ box }) => {
  box.config({ api: box.server() });
  box.write('.portdaddyrc.feature-risk', {
    services: {
      'risk-check': box.server({ needs: ['api'] }),
      api: { env: { RISK: 'http://localhost:${PORT_risk-check}' } },
    },
  });
  const { stdout } = await box.ok('up -d --branch feature/risk');
  expect(stdout).toContain(
    '[shop] Applying branch override: .portdaddyrc.feature-risk\n[shop] Added service: risk-check (needs: [api])\n',
  );
  const { services, drift } = (await box.ok('status --json')).json;
  expect((await box.puppets.next('api')).env.RISK).toBe(`http://localhost:${services[1].port}`);
  expect(drift).toEqual({ changed: [], removed: [] });
});
