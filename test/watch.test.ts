import { expect } from 'vitest';
import { eventually, test } from './rig/index.ts';

test.for([
  ['the same file', 'echo type Query >schema.gql', 'schema.gql'],
  ['a log that never rests', '(while date >>app.log; do sleep 0.1; done &)', 'app.log'],
])('a service that writes %s stops restarting, and still sees a save', async ([, write, file], { box }) => {
  box.config({ api: { cmd: `${write}; ${box.puppets.cmd('listen')}`, watch: '.' } });
  const up = box.start('up');
  await up.waitFor(`Not restarting: it seems to write ${file} itself`);
  await eventually(async () => expect(await box.statuses()).toEqual({ api: 'healthy' }));
  const { restarts } = (await box.status()).api;
  box.write('main.js', 'saved');
  await up.waitFor(/Restarting: main.js changed[\s\S]*Health check passed/);
  box.write('other.js', 'saved');
  await up.waitFor(/Restarting: other.js changed[\s\S]*Health check passed/);
  expect((await box.status()).api.restarts).toBe(restarts + 2);
  expect(up.output.match(/Not restarting/g)).toHaveLength(1);
});

test('a restart reads env files anew, with the variables of the shell that started the service', async ({ box }) => {
  const api = { cmd: `echo $MODE $SHELL_NAME; ${box.puppets.cmd('listen')}`, envFile: 'vars.env', watch: 'vars.env' };
  box.write('vars.env', 'MODE=old');
  box.config({ api, web: box.server() });
  await box.ok('up -d api', { env: { SHELL_NAME: 'first' } });
  await box.ok('up -d web', { env: { SHELL_NAME: 'second' } });
  await box.ok('restart --daemon');
  const logs = box.start('logs api -f');
  await logs.waitFor('old first');
  box.write('vars.env', 'MODE=new');
  await logs.waitFor('new first');
  expect((await box.ok('up -d')).stdout).not.toContain('Restarting');

  box.write('.portdaddyrc', '{ broken');
  box.write('vars.env', 'MODE=newer');
  await logs.waitFor('It keeps its earlier config and variables until "pd restart api"');
  await eventually(() => expect(logs.stdout.match(/new first/g)).toHaveLength(2));
});

test('a set-up task is run again by a change, also after it was skipped', async ({ box }) => {
  box.write('src/a', 'one');
  const build = { cmd: 'cp src/a out', task: true, inputs: ['src'], outputs: ['out'], watch: ['src'] };
  box.config({ build, api: box.server({ needs: ['build'] }) });
  await box.ok('up -d');
  await box.ok('down');
  await box.ok('up -d');
  for (const text of ['two', 'three']) {
    box.write('src/a', text);
    await eventually(async () => expect([box.read('out'), (await box.statuses()).build]).toEqual([text, 'completed']));
  }
  expect((await box.status()).api.restarts).toBe(0);
});
