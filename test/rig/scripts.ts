// Runs generated packages' scripts through a real package manager and as pd plans them, and compares all that they see.
import fs from 'node:fs';
import path from 'node:path';
import { shellQuote } from '@port-daddy/system';
import { planScript } from '@port-daddy/toolchain';
import fc from 'fast-check';
import { expect } from 'vitest';
import { withExec } from '../../packages/supervisor/src/run/script.ts';
import type { Sandbox } from './sandbox.ts';

/** Usage: witness EXIT_CODE ARGS... It is found only through node_modules/.bin. */
const WITNESS = `#!/bin/sh
{ printf '%s\\0' "$(pwd -P)" "$@" ENVIRONMENT; env -0; printf 'END\\0'; } >>"$RECORD"
exit "$1"
`;
/** Yarn 1 derives these from other fields and files. pd leaves a script that names one to Yarn. */
const DERIVED = /^npm_package_(description|license|readmeFilename)$/;

const text = fc.string({ unit: fc.constantFrom(...'ab1 -=\'"$*;&#~[]{}(),:/é'), maxLength: 6 });
const flag = fc.constantFrom(
  '--port',
  '--port=80',
  '-p',
  '--silent',
  '--',
  '--filter',
  '--json',
  '*',
  '[p]ackage.json',
);
const code = fc.constantFrom(0, 0, 0, 0, 1, 3, 143);
const script = fc
  .tuple(fc.constantFrom('witness @', 'A=1 witness @ "$npm_package_name" $A', "true && witness @ 'x y'"), code)
  .map(([shape, exit]) => shape.replace('@', `${exit}`));
const optional = (shape: Record<string, fc.Arbitrary<unknown>>) => fc.record(shape, { requiredKeys: [] });
const npmrc = fc.subarray([
  'save-exact=true',
  'some-key = two words',
  'fund=false',
  'ignore-scripts=false',
  'cache=.cache',
  'from-env=${SOMETHING}',
  'enable-pre-post-scripts=false',
  '//localhost/:_authToken=secret',
]);

/** Few places, since each costs one more start of the manager. */
const place = fc.record({
  layout: fc.constantFrom('alone', 'member', 'member', 'root', 'outsider'),
  rootSettings: npmrc,
  ownSettings: fc.constantFrom([], ['save-prefix=~']),
  env: optional({
    npm_config_mine: fc.constant('1'),
    npm_package_name: fc.constant('caller'),
    npm_lifecycle_event: fc.constant('outer'),
    NODE_ENV: fc.constant('test'),
    EDITOR: fc.constant('ed'),
  }),
});

const call = fc.record({
  name: fc.constantFrom('dev', 'dev:web', 'start', 'test'),
  isShort: fc.boolean(),
  args: fc.array(fc.oneof(text, flag), { maxLength: 3 }),
  scripts: fc.tuple(fc.option(script, { freq: 2 }), script, fc.option(script, { freq: 2 })),
  fields: optional({
    name: fc.constantFrom('web', '@shop/web'),
    version: fc.constantFrom('1.2.3', '0.0.0-beta.1'),
    type: fc.constant('module'),
    bin: fc.constantFrom('./cli.js', { tool: './bin/tool.js' }),
    engines: fc.constant({ node: '>=18' }),
    dependencies: fc.constant({ '@shop/ui': '1.0.0' }),
    config: fc.dictionary(
      fc.constantFrom('port', 'Deep', 'a_b'),
      fc.oneof(text, fc.constantFrom(0, 8080, true, false, null, 'a\nb', [1, { x: 'y' }])),
      { noNullPrototype: true },
    ),
  }),
});

function readRecord(file: string, manager: string) {
  const steps = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\0END\0').slice(0, -1) : [];
  fs.rmSync(file, { force: true });
  return steps.map((step) => {
    const [words, variables] = step.split('\0ENVIRONMENT\0').map((part) => part.split('\0'));
    const pairs = variables.map((pair) => [pair.split('=', 1)[0], pair.slice(pair.indexOf('=') + 1)]);
    const env = Object.fromEntries(
      pairs.filter(([name]) => !/^(_|SHLVL|OLDPWD)$/.test(name) && !(manager === 'yarn' && DERIVED.test(name))),
    );
    // Its temporary folder leads to the same `node` and `yarn`.
    env.PATH = env.PATH.replace(/^[^:]*\/yarn--[^:]*:/, '');
    // pnpm's versions spell the quotes of arguments in different ways.
    for (const name of manager === 'pnpm' ? Object.keys(env) : [])
      if (/^npm_(lifecycle_script|package_scripts_)/.test(name)) env[name] = env[name].replace(/['"\\]/g, '');
    return { words, env };
  });
}

export async function compareScripts(box: Sandbox, manager: string, PATH: string, places: number, calls: number) {
  const seed = Number(process.env.SCRIPTS_SEED ?? 1);
  const scale = Number(process.env.SCRIPTS_SCALE ?? 1);
  const RECORD = path.join(box.base, 'record');
  const cases = fc.sample(fc.tuple(place, fc.array(call, { minLength: calls, maxLength: calls })), {
    seed,
    numRuns: places * scale,
  });
  const sh = async (cmd: string, cwd: string, env: Record<string, string>) => {
    const cleared = Object.fromEntries(Object.keys(box.env).map((name) => [name, undefined]));
    return box.spawn('/bin/sh', ['-c', cmd], { cwd, env: { ...cleared, ...env } }).done;
  };
  let compared = 0;
  for (const [index, [{ layout, rootSettings, ownSettings, env: inherited }, list]] of cases.entries()) {
    const root = box.path(`my repo ${index}`);
    const cwd = { alone: root, root, member: `${root}/apps/web`, outsider: `${root}/tools/web` }[layout];
    const workspace = layout === 'alone' ? {} : { private: true, workspaces: ['apps/*'] };
    box.write(`${root}/package.json`, workspace);
    if (layout !== 'alone') box.write(`${root}/pnpm-workspace.yaml`, 'packages:\n  - apps/*\n');
    if (layout !== 'outsider' || manager !== 'yarn') box.write(`${root}/.npmrc`, rootSettings.join('\n'));
    if (cwd !== root) box.write(`${cwd}/.npmrc`, ownSettings.join('\n'));
    const witness = `${layout === 'outsider' ? cwd : root}/node_modules/.bin/witness`;
    box.write(witness, WITNESS);
    fs.chmodSync(witness, 0o755);
    const quiet = { npm_config_update_notifier: 'false' };
    const env = { PATH, HOME: box.base, TMPDIR: box.base, RECORD, SOMETHING: 'x', ...quiet, ...inherited };

    for (const { name, isShort, args, scripts, fields } of list) {
      const named = [`pre${name}`, name, `post${name}`].map((event, at) => [event, scripts[at]]);
      const manifest = {
        ...fields,
        ...(cwd === root && workspace),
        scripts: Object.fromEntries(named.filter(([, cmd]) => cmd)),
      };
      box.write(`${cwd}/package.json`, manifest);
      const verb = isShort && (manager !== 'npm' || !name.startsWith('dev')) ? [] : ['run'];
      const separator = manager === 'npm' && args.some((word) => word.startsWith('-')) ? ['--'] : [];
      const cmd = [manager, ...verb, name, ...separator, ...args].map(shellQuote).join(' ');
      const plan = await planScript(cmd, { cwd, env, home: { dir: box.home } });
      const what = JSON.stringify({
        seed,
        cmd,
        layout,
        manifest,
        rootSettings,
        inherited,
        reason: plan.direct || plan.reason,
      });
      if (!plan.direct) {
        expect(plan.reason, what).toMatch(/"--"|is for \w+ itself|"bin"|a list in/);
        continue;
      }
      const real = await sh(cmd, cwd, env);
      const expected = { steps: readRecord(RECORD, manager), code: real.code };
      let exit = 0;
      for (const step of plan.steps) exit ||= (await sh(withExec(step.cmd), cwd, step.env)).code;
      expect(expected.steps.length, `${what}\n${real.output}`).toBeGreaterThan(0);
      expect({ steps: readRecord(RECORD, manager), code: exit }, what).toEqual(expected);
      compared++;
    }
  }
  expect(compared).toBeGreaterThan((cases.length * calls) / 2);
}
